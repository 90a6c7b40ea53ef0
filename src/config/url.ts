import { type Endpoint, FILE_OPTIONS, type ServerEndpoint, type ServerEngineName } from '../model/endpoint.js';
import { engineOfScheme } from './engine-names.js';
import { parseFileUrl, parsePath, parseSqliteUrl } from './file-endpoint.js';
import { isKeywordForm, type Pair, parseKeywords } from './keyword-form.js';
import { mysqlOptions } from './mysql-options.js';
import { checkOptions, type OptionRules, type Origin, type Written, wrong } from './option-rules.js';
import { decode, parseQuery } from './percent-encoding.js';
import { postgresOptions } from './postgres/postgres-options.js';
import { resolvePath } from './resolve-path.js';

export { resolvePath };

/** This captures a URL's scheme, its `+driver` suffix, and all that follows its slashes. It skips `jdbc:`. */
const SCHEME_AND_REST = /^(?:jdbc:)?([a-z][a-z0-9]*)(?:\+(\w+))?:\/\/(.*)$/is;
/** These suffixes name no driver, but another way to reach the server. */
const TRANSPORT_SUFFIX = /^(ssh|srv|ssl|tls)$/i;
/** JDBC lets a URL for this machine go without slashes. */
const JDBC_WITHOUT_HOST = /^(jdbc:postgresql:)(?=\w[^:/?]*(\?|$))/i;
/** This captures the list of hosts with their ports, the database and the query. */
const AFTER_LOGIN = /^([^/?@]*)(?:\/([^?@]*))?(?:\?([\w.-]+=.*|ssl(?:&.*)?)?)?$/s;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(\d*))?$/s;
const ORACLE_OR_SQL_SERVER = /^(jdbc:)?(oracle|mssql|sqlserver)[+:]/i;
const ADO_NET = /^(?:[\w ]+=[^;]*;)*\s*(server|data source|initial catalog)\s*=/i;

const OPTION_RULES: Record<ServerEngineName, OptionRules> = { postgres: postgresOptions, mysql: mysqlOptions };

/** These are the parts of a server's connection string. Several hosts and their ports are lists with commas. */
interface Parts {
  user?: string;
  password?: string;
  host?: string;
  port?: string;
  database?: string;
  pairs: Pair[];
}

function toOptions(pairs: Pair[], folder: string): Record<string, string> {
  const options = pairs.map(([name, value]) => {
    const key = name.toLowerCase().replace(/^ssl_(?!m.._protocol_version$)/, 'ssl-');
    const isFile = FILE_OPTIONS.includes(key) && value !== 'system' && value !== '';
    return [key, isFile ? resolvePath(folder, value) : value];
  });
  return Object.fromEntries(options);
}

function splitAfterLogin(text: string): Parts | undefined {
  const [, servers, database = '', query = ''] = AFTER_LOGIN.exec(text) ?? [];
  if (servers === undefined) return undefined;
  const hosts: string[] = [];
  const ports: string[] = [];
  for (const server of servers.split(',')) {
    const match = HOST_AND_PORT.exec(server);
    if (!match) return undefined;
    hosts.push(decode(match[1] ?? match[2]));
    ports.push(match[3] ?? '');
  }
  return { host: hosts.join(','), port: ports.join(','), database: decode(database), pairs: parseQuery(query) };
}

/** People paste passwords with `@`, `/` or `#` unescaped, so the login ends at the first `@` that a host follows. */
function splitUrl(afterScheme: string): Parts | undefined {
  let at = -1;
  do {
    const place = splitAfterLogin(afterScheme.slice(at + 1));
    if (place) {
      const login = afterScheme.slice(0, Math.max(at, 0));
      const [, user = '', password = ''] = /^([^:]*)(?::(.*))?$/s.exec(login) ?? [];
      return { ...place, user: decode(user), password: decode(password) };
    }
    at = afterScheme.indexOf('@', at + 1);
  } while (at >= 0);
  return undefined;
}

function hostIn(options: Record<string, string>): string | undefined {
  return options.socket ?? options.unix_socket ?? options.socketpath ?? options.host;
}

/** An option in the query wins over the part of the URL that says the same. */
function toServerEndpoint(engine: ServerEngineName, parts: Parts, folder: string): ServerEndpoint {
  const { password, ...options } = toOptions(parts.pairs, folder);
  const port = options.port || parts.port;
  const hasSeveralPorts = port?.includes(',');
  return {
    engine,
    host: hostIn(options) ?? (parts.host || undefined),
    port: port && !hasSeveralPorts ? Number(port) : undefined,
    user: options.user ?? (parts.user || undefined),
    password: password ?? (parts.password || undefined),
    database: options.dbname ?? parts.database ?? '',
    options: port && hasSeveralPorts ? { ...options, port } : options,
  };
}

/** Applies the engine's rules to an endpoint as it was written, and checks what comes of it. */
export function settleEndpoint(given: ServerEndpoint, written: Written): ServerEndpoint {
  const rules = OPTION_RULES[given.engine];
  const endpoint = rules.settle?.(given, written) ?? given;
  checkOptions(Object.keys(endpoint.options), rules, written);
  const hasSeveralHosts = /^[^/].*,/.test(endpoint.host ?? '') || endpoint.options.port?.includes(',');
  if (hasSeveralHosts && endpoint.engine !== 'postgres') {
    throw wrong(written, 'has several hosts, which only PostgreSQL takes. Name one host.');
  }
  if (endpoint.database === '') {
    throw wrong(written, `names no database. End the URL with one: ${written.scheme}://host/database.`);
  }
  if (endpoint.port !== undefined && !(endpoint.port >= 1 && endpoint.port <= 65535)) {
    throw wrong(written, 'the port must be a number from 1 to 65535.');
  }
  return endpoint;
}

function parseServerUrl(afterScheme: string, written: Written): ServerEndpoint {
  const { scheme } = written;
  const engine = engineOfScheme(scheme);
  if (!engine || engine === 'sqlite') {
    throw wrong(written, `${scheme}:// is not supported. Use postgres://, mysql://, mariadb:// or sqlite://.`);
  }
  const parts = splitUrl(afterScheme);
  if (!parts) throw wrong(written, `is not a valid URL. Write it as ${scheme}://user:password@host:port/database.`);
  return settleEndpoint(toServerEndpoint(engine, parts, written.folder), written);
}

function parseKeywordForm(text: string, origin: Origin): ServerEndpoint {
  const given = toServerEndpoint('postgres', { pairs: parseKeywords(text, origin) }, origin.folder);
  return settleEndpoint(given, { ...origin, scheme: 'postgres', isJdbc: false });
}

function refuseOtherProducts(text: string, origin: Origin): void {
  const reason = 'Oracle and SQL Server are not supported. Use PostgreSQL, MySQL/MariaDB or SQLite';
  if (ORACLE_OR_SQL_SERVER.test(text)) throw wrong(origin, `${reason}.`);
  if (ADO_NET.test(text)) throw wrong(origin, `${reason}, and write a URL in place of an ADO.NET string.`);
}

/** Parses a connection string or the path of a SQLite file. `setting` is the key or flag that a message names. */
export function parseEndpoint(
  written: string,
  folder: string,
  setting: string,
  warn: Origin['warn'] = () => undefined,
): Endpoint {
  const origin = { folder, setting, warn };
  const text = written.trim().replace(JDBC_WITHOUT_HOST, '$1//localhost/');
  refuseOtherProducts(text, origin);
  if (isKeywordForm(text)) return parseKeywordForm(text, origin);
  const url = SCHEME_AND_REST.exec(text);
  if (!url) return parsePath(text, origin);
  const [, name, suffix = '', afterScheme] = url;
  const scheme = name.toLowerCase();
  if (TRANSPORT_SUFFIX.test(suffix)) {
    throw wrong(origin, `+${suffix} is not supported. Name the server itself, and ask for TLS with an option.`);
  }
  if (scheme === 'file') return parseFileUrl(afterScheme, origin);
  if (engineOfScheme(scheme) === 'sqlite') return parseSqliteUrl(afterScheme, origin);
  return parseServerUrl(afterScheme, { ...origin, scheme, isJdbc: /^jdbc:/i.test(text) });
}
