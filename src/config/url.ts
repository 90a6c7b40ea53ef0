import {
  type Endpoint,
  FILE_OPTIONS,
  type FileEndpoint,
  type ServerEndpoint,
  type ServerEngineName,
} from '../model/endpoint.js';
import { engineOfScheme } from './engine-names.js';
import { mysqlOptions } from './mysql-options.js';
import { checkOptions, type OptionRules, type Origin, type Written, wrong } from './option-rules.js';
import { postgresOptions } from './postgres/postgres-options.js';
import { resolvePath } from './resolve-path.js';

export { resolvePath };

/** This captures a URL's scheme and all that follows its slashes. It skips `jdbc:` and a `+driver` suffix. */
const SCHEME_AND_REST = /^(?:jdbc:)?([a-z][a-z0-9]*)(?:\+\w+)?:\/\/(.*)$/is;
/** This captures the host, the port, the database and the query. */
const AFTER_LOGIN = /^(\[[^\]]*\]|[^:/?@]*)(?::(\d*))?(?:\/([^?@]*))?(?:\?([\w-]+=.*)?)?$/s;
const ORACLE_OR_SQL_SERVER = /^(jdbc:)?(oracle|mssql|sqlserver)[+:]|(^|;)\s*(server|data source|initial catalog)\s*=/i;

const OPTION_RULES: Record<ServerEngineName, OptionRules> = { postgres: postgresOptions, mysql: mysqlOptions };

/** These are the parts of a server's URL, still percent-encoded. */
interface UrlParts {
  user: string;
  password?: string;
  host: string;
  port?: string;
  database: string;
  query: string;
}

/** Decodes `%XX`. A stray `%` stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function serverEngineNamed(scheme: string): ServerEngineName | undefined {
  const engine = engineOfScheme(scheme);
  return engine === 'sqlite' ? undefined : engine;
}

function parseOptions(query: string, folder: string): Record<string, string> {
  const options = new Map<string, string>();
  for (const pair of query.split('&')) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined) continue;
    const key = name.toLowerCase().replace(/^ssl_/, 'ssl-');
    const isFile = FILE_OPTIONS.includes(key) && value !== 'system';
    options.set(key, isFile ? resolvePath(folder, decode(value)) : decode(value));
  }
  return Object.fromEntries(options);
}

/** People paste passwords with `@`, `/` or `#` unescaped, so the login ends at the first `@` that a host follows. */
function splitUrl(afterScheme: string): UrlParts | undefined {
  let at = -1;
  do {
    const place = AFTER_LOGIN.exec(afterScheme.slice(at + 1));
    if (place) {
      const [, host, port, database = '', query = ''] = place;
      const login = afterScheme.slice(0, Math.max(at, 0));
      const [, user = '', password] = /^([^:]*)(?::(.*))?$/s.exec(login) ?? [];
      return { user, password, host, port, database, query };
    }
    at = afterScheme.indexOf('@', at + 1);
  } while (at >= 0);
  return undefined;
}

/** An option in the query wins over the part of the URL that says the same. */
function toServerEndpoint(engine: ServerEngineName, parts: UrlParts, folder: string): ServerEndpoint {
  const { password, ...options } = parseOptions(parts.query, folder);
  const socket = options.socket ?? options.unix_socket ?? options.socketpath;
  const hostInUrl = decode(parts.host).replace(/^\[|\]$/g, '') || undefined;
  const port = options.port || parts.port;
  return {
    engine,
    host: socket ?? options.host ?? hostInUrl,
    port: port ? Number(port) : undefined,
    user: options.user ?? (decode(parts.user) || undefined),
    password: password ?? (parts.password ? decode(parts.password) : undefined),
    database: options.dbname ?? decode(parts.database),
    options,
  };
}

function parseServerUrl(afterScheme: string, origin: Written): ServerEndpoint {
  const { scheme } = origin;
  const engine = serverEngineNamed(scheme);
  if (!engine) {
    throw wrong(origin, `${scheme}:// is not supported. Use postgres://, mysql://, mariadb:// or sqlite://.`);
  }
  const parts = splitUrl(afterScheme);
  if (!parts) throw wrong(origin, `is not a valid URL. Write it as ${scheme}://user:password@host:port/database.`);
  const rules = OPTION_RULES[engine];
  const given = toServerEndpoint(engine, parts, origin.folder);
  const endpoint = rules.settle?.(given, origin) ?? given;
  checkOptions(Object.keys(endpoint.options), rules, origin);
  if (endpoint.database === '') {
    throw wrong(origin, `names no database. End the URL with one: ${scheme}://host/database.`);
  }
  if (endpoint.port !== undefined && !(endpoint.port >= 1 && endpoint.port <= 65535)) {
    throw wrong(origin, 'the port must be a number from 1 to 65535.');
  }
  return endpoint;
}

function parseSqliteUrl(afterScheme: string, origin: Origin): FileEndpoint {
  if (!/^\/./.test(afterScheme) || afterScheme === '/:memory:') {
    throw wrong(origin, 'write sqlite:///relative.db (three slashes) or sqlite:////absolute.db (four).');
  }
  const path = afterScheme.slice(1).replace(/\?\w+=.*$/, '');
  return { engine: 'sqlite', path: resolvePath(origin.folder, decode(path)) };
}

/** Takes a text with no scheme for the path of a SQLite file, unless it looks like a server's URL gone wrong. */
function parsePath(text: string, origin: Origin): FileEndpoint {
  if (text === '') throw wrong(origin, 'is empty. Give a URL, or the path of a SQLite file.');
  if (/:.*@|password=/is.test(text)) {
    throw wrong(origin, 'is not a URL. Write it as postgres://user:password@host/database.');
  }
  const beforeColon = /^(\w+):/.exec(text)?.[1] ?? '';
  if (serverEngineNamed(beforeColon)) throw wrong(origin, 'needs two slashes, as in postgres://host/database.');
  // Rails and Prisma put these before a path.
  const path = text.replace(/^(sqlite3?|file):/i, '');
  return { engine: 'sqlite', path: resolvePath(origin.folder, path) };
}

/** Parses a URL or the path of a SQLite file. `setting` is the key or flag that an error names. */
export function parseEndpoint(
  written: string,
  folder: string,
  setting: string,
  warn: Origin['warn'] = () => undefined,
): Endpoint {
  const origin = { folder, setting, warn };
  const text = written.trim();
  if (ORACLE_OR_SQL_SERVER.test(text)) {
    throw wrong(origin, 'Oracle and SQL Server are not supported. Use PostgreSQL, MySQL/MariaDB or SQLite.');
  }
  const url = SCHEME_AND_REST.exec(text);
  if (!url) return parsePath(text, origin);
  const scheme = url[1].toLowerCase();
  if (scheme === 'sqlite' || scheme === 'sqlite3') return parseSqliteUrl(url[2], origin);
  return parseServerUrl(url[2], { ...origin, scheme, isJdbc: /^jdbc:/i.test(text) });
}
