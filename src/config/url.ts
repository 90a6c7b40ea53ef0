import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { type Endpoint, FILE_OPTIONS, type ServerEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';

const SERVERS = new Map<string, ServerEndpoint['engine']>([
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
]);
const AFTER_LOGIN = /^(\[[^\]]*\]|[^:/?@]*)(?::(\d*))?(?:\/([^?@]*))?(?:\?([\w-]+=.*)?)?$/s;

export function resolvePath(folder: string, path: string): string {
  return resolve(
    folder,
    path.replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}

/** A stray `%` stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parseOptions(query: string, folder: string): Record<string, string> {
  const pairs = query.split('&').flatMap((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined) return [];
    const key = name.toLowerCase().replace(/^ssl_/, 'ssl-');
    const isFile = FILE_OPTIONS.includes(key) && value !== 'system';
    return [[key, isFile ? resolvePath(folder, decode(value)) : decode(value)]];
  });
  return Object.fromEntries(pairs);
}

/** People paste passwords with `@`, `/` or `#` unescaped, so the login ends at the first `@` that a host follows. */
function splitLogin(rest: string): { login: string; place: RegExpExecArray } | undefined {
  let at = -1;
  do {
    const place = AFTER_LOGIN.exec(rest.slice(at + 1));
    if (place) return { login: rest.slice(0, Math.max(at, 0)), place };
    at = rest.indexOf('@', at + 1);
  } while (at >= 0);
  return undefined;
}

/** A URL or the path of a SQLite file. Errors never repeat the text, which may hold a password. */
export function parseEndpoint(text: string, folder: string, setting: string): Endpoint {
  const wrong = (reason: string): ConfigError => new ConfigError(`${setting}: ${reason}`);
  const [, written, rest] = /^(?:jdbc:)?([a-z][a-z0-9]*)(?:\+\w+)?:\/\/(.*)$/is.exec(text.trim()) ?? [];
  const scheme = written?.toLowerCase();
  if (/^(jdbc:)?(oracle|mssql|sqlserver)[+:]|(^|;)\s*(server|data source|initial catalog)\s*=/i.test(text.trim())) {
    throw wrong('Oracle and SQL Server are not supported. Use PostgreSQL, MySQL/MariaDB or SQLite.');
  }
  if (scheme === undefined) {
    if (text.trim() === '') throw wrong('is empty. Give a URL, or the path of a SQLite file.');
    if (/:.*@|password=/is.test(text)) throw wrong('is not a URL. Write it as postgres://user:password@host/database.');
    if (/^(postgres|postgresql|mysql|mariadb):/i.test(text.trim())) {
      throw wrong('needs two slashes, as in postgres://host/database.');
    }
    // Rails and Prisma put these before a path.
    return { engine: 'sqlite', path: resolvePath(folder, text.trim().replace(/^(sqlite3?|file):/i, '')) };
  }
  if (scheme === 'sqlite' || scheme === 'sqlite3') {
    if (!/^\/./.test(rest) || rest === '/:memory:') {
      throw wrong('write sqlite:///relative.db (three slashes) or sqlite:////absolute.db (four).');
    }
    return { engine: 'sqlite', path: resolvePath(folder, decode(rest.slice(1).replace(/\?\w+=.*$/, ''))) };
  }
  const engine = SERVERS.get(scheme);
  if (!engine) throw wrong(`${scheme}:// is not supported. Use postgres://, mysql://, mariadb:// or sqlite://.`);
  const parts = splitLogin(rest);
  if (!parts) throw wrong(`is not a valid URL. Write it as ${scheme}://user:password@host:port/database.`);

  const [, host, port, database = '', query = ''] = parts.place;
  const [, user, password] = /^([^:]*)(?::(.*))?$/s.exec(parts.login) ?? [];
  const { password: passwordOption, ...options } = parseOptions(query, folder);
  const socket = options.socket ?? options.unix_socket ?? options.socketpath;
  const endpoint: ServerEndpoint = {
    engine,
    host: socket ?? options.host ?? (decode(host).replace(/^\[|\]$/g, '') || undefined),
    port: options.port || port ? Number(options.port || port) : undefined,
    user: options.user ?? (decode(user) || undefined),
    password: passwordOption ?? (password ? decode(password) : undefined),
    database: options.dbname ?? decode(database),
    options,
  };
  if (endpoint.database === '') throw wrong(`names no database. End the URL with one: ${scheme}://host/database.`);
  if (endpoint.port !== undefined && !(endpoint.port >= 1 && endpoint.port <= 65535)) {
    throw wrong('the port must be a number from 1 to 65535.');
  }
  return endpoint;
}
