import { existsSync } from 'node:fs';
import type { FileEndpoint } from '../model/endpoint.js';
import { engineOfScheme } from './engine-names.js';
import { checkOptions, namesIn, type OptionRules, type Origin, wrong } from './option-rules.js';
import { decode, parseQuery } from './percent-encoding.js';
import { resolvePath } from './resolve-path.js';

const AS_URL = 'Write it as postgres://user:password@host:port/database, or the same with mysql://.';
/** Rails, Prisma and JDBC put these before a path. */
const FILE_PREFIX = /^(jdbc:sqlite:(file:)?|sqlite3?:|file:)/i;
const PLAINLY_A_PATH = /^(\.{0,2}[/\\]|~[/\\]|[a-z]:[/\\])/i;
const SQLITE_EXTENSION = /\.(db3?|s3db|sl3|sqlite3?)$/i;

/** These forms name a server, whatever files there are. */
const SERVER_FORMS = [
  /:\/\/|^jdbc:/i,
  /(^|@)(tcp[46]?|unix|cloudsql)\(|@\//,
  /(^|[;:\s])(host|hostaddr|server|database|dbname|dsn|driver|uid|pwd|user(name| id)?|service)\s*=/i,
  /^(psql|mysql|mariadb)\s+-/,
  /^([^/@]*@)?([\w.-]+|\[[\da-f:]+\])[:,]\d+[/,?]/i,
];

/** These forms name a server unless the text has SQLite's extension, or there is such a file. */
const LIKELY_SERVER_FORMS = [
  /^[^/]*[@:]/,
  /^(localhost|\d+(\.\d+){3})(\/|$)/i,
  /^[\w.-]+\.(com|net|org|io|co|tech|cloud|app|dev|internal|local)(\/[^/]*)?$/i,
];

const NOT_ENCRYPTED = 'Encrypted SQLite files cannot be opened.';
const SQLITE_OPTIONS: OptionRules = {
  honoured: ['mode'],
  tuning: namesIn(`cache uri immutable nolock psow timeout busy_timeout check_same_thread pool connection_limit
    pool_timeout socket_timeout foreign_keys fk journal_mode synchronous`),
  refused: { vfs: 'Only ordinary files can be opened.', key: NOT_ENCRYPTED, password: NOT_ENCRYPTED },
};

/** Returns the path in front of a query, whose options it checks. */
function withoutQuery(text: string, origin: Origin): string {
  const [, path = text, query = ''] = /^(.*?)\?(\w+=.*)$/s.exec(text) ?? [];
  const options = Object.fromEntries(parseQuery(query.toLowerCase()));
  checkOptions(Object.keys(options), SQLITE_OPTIONS, origin);
  if (path === '' || path === ':memory:' || options.mode === 'memory') {
    throw wrong(origin, 'names no file. Give the path of a SQLite file.');
  }
  return path;
}

function fileAt(path: string, { folder }: Origin): FileEndpoint {
  return { engine: 'sqlite', path: resolvePath(folder, path) };
}

/** Parses what follows `sqlite://`. */
export function parseSqliteUrl(afterScheme: string, origin: Origin): FileEndpoint {
  if (!/^\/./.test(afterScheme) || afterScheme === '/:memory:') {
    throw wrong(origin, 'write sqlite:///relative.db (three slashes) or sqlite:////absolute.db (four).');
  }
  return fileAt(decode(withoutQuery(afterScheme.slice(1), origin)), origin);
}

/** Parses what follows `file://`. */
export function parseFileUrl(afterScheme: string, origin: Origin): FileEndpoint {
  const path = afterScheme.replace(/^localhost(?=\/)/, '');
  if (!path.startsWith('/')) throw wrong(origin, 'write file:relative.db or file:///absolute.db.');
  return fileAt(decode(withoutQuery(path, origin)), origin);
}

function looksLikeServer(text: string, origin: Origin): boolean {
  if (PLAINLY_A_PATH.test(text)) return false;
  if (SERVER_FORMS.some((form) => form.test(text))) return true;
  if (SQLITE_EXTENSION.test(text) || existsSync(fileAt(text, origin).path)) return false;
  return LIKELY_SERVER_FORMS.some((form) => form.test(text));
}

/** Takes a text that is no URL for the path of a SQLite file, unless it looks like a server's address. */
export function parsePath(text: string, origin: Origin): FileEndpoint {
  if (text === '') throw wrong(origin, 'is empty. Give a URL, or the path of a SQLite file.');
  if (FILE_PREFIX.test(text)) return fileAt(withoutQuery(text.replace(FILE_PREFIX, ''), origin), origin);
  if (/:.*@|password=/is.test(text)) throw wrong(origin, `is not a URL. ${AS_URL}`);
  if (engineOfScheme(/^(\w+):/.exec(text)?.[1] ?? '')) {
    throw wrong(origin, 'needs two slashes, as in postgres://host/database.');
  }
  if (text !== ':memory:' && looksLikeServer(text, origin)) {
    throw wrong(origin, `looks like a server's address, but is not a URL. ${AS_URL} For a SQLite file, start with ./`);
  }
  return fileAt(text, origin);
}
