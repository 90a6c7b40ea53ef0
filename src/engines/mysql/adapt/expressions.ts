import type { Token } from '../../../codec/sql-lexer.js';
import { is, listAt, textIn } from '../../../codec/sql-tokens.js';
import { type Replacement, rewrite, tokensOf } from './rewrite.js';
import type { Flavour } from './server.js';

/** Returns the call in the other server's SQL, or undefined if this form of it needs no translation or has none. */
type Translation = (...args: string[]) => string | undefined;

function uuidToBytes(uuid: string, swap = '0'): string | undefined {
  return /^(0|false)$/i.test(swap) ? `unhex(replace(${uuid}, '-', ''))` : undefined;
}

function bytesToUuid(bytes: string, swap = '0'): string | undefined {
  if (!/^(0|false)$/i.test(swap)) return undefined;
  const dashed = [9, 14, 19, 24].reduce((text, position) => `insert(${text}, ${position}, 0, '-')`, `hex(${bytes})`);
  return `lower(${dashed})`;
}

function regexpLike(text: string, pattern: string, flags?: string): string | undefined {
  if (flags === undefined) return `((${text}) regexp (${pattern}))`;
  const letter = /^\w*'([ci])'$/.exec(flags)?.[1];
  return letter && `((${text}) regexp concat('${letter === 'c' ? '(?-i)' : '(?i)'}', ${pattern}))`;
}

function castToJson(argument: string): string | undefined {
  const value = /^(.*) as json$/is.exec(argument)?.[1];
  return value && `json_extract(${value}, '$')`;
}

/** MySQL prints every JSON_VALUE with a RETURNING clause. */
function jsonValue(json: string, rest = ''): string | undefined {
  const [, path, type] = /^(\w*'.*') returning (\w+(?:\([\d,]+\))?)(?: character set \w+)?$/is.exec(rest) ?? [];
  return path && `cast(json_value(${json}, ${path}) as ${type})`;
}

/** These functions can be said in other words. They are listed under the server that lacks them. */
const TRANSLATIONS: Record<Flavour, Map<string, Translation>> = {
  mariadb: new Map<string, Translation>([
    ['ANY_VALUE', (value) => `(${value})`],
    ['BIN_TO_UUID', bytesToUuid],
    ['CAST', castToJson],
    ['JSON_VALUE', jsonValue],
    ['REGEXP_LIKE', regexpLike],
    ['UUID_TO_BIN', uuidToBytes],
  ]),
  mysql: new Map<string, Translation>([
    ['JSON_DETAILED', (json, indent) => (indent ? undefined : `json_pretty(${json})`)],
    ['JSON_EXISTS', (json, path) => `json_contains_path(${json}, 'one', ${path})`],
    ['NVL', (value, fallback) => `ifnull(${value}, ${fallback})`],
    ['SYS_GUID', () => `replace(uuid(), '-', '')`],
  ]),
};

/**
 * These functions have no translation. They are listed under the server that lacks them. A load finds any others by
 * trying.
 */
const LACKED: Record<Flavour, RegExp> = {
  mariadb:
    /^(REGEXP_LIKE|UUID_TO_BIN|BIN_TO_UUID|IS_UUID|JSON_SCHEMA_\w+|JSON_STORAGE_\w+|RANDOM_BYTES|ST_(LATITUDE|LONGITUDE|TRANSFORM))$/,
  mysql:
    /^(NEXTVAL|LASTVAL|UUID_V\d|JSON_(QUERY|COMPACT|LOOSE|EQUALS|NORMALIZE)|COLUMN_(GET|CREATE|CHECK|EXISTS)|TO_CHAR|CHR|CRC32C|NATURAL_SORT_KEY|SFORMAT|ADD_MONTHS|\w+_ORACLE)$/,
};

const isCall = (tokens: Token[], at: number): boolean =>
  tokens[at].kind === 'word' && is(tokens[at + 1], '(') && !is(tokens[at - 1], '.', 'FUNCTION', 'PROCEDURE');

/** Rewrites MySQL's `column->'path'` and `column->>'path'`, where the column's name ends at `at`. */
function jsonArrow(sql: string, tokens: Token[], at: number): Replacement | undefined {
  const arrow = tokens[at + 1] && /^->>?/.exec(sql.slice(tokens[at + 1].start, tokens[at + 1].start + 3))?.[0];
  if (!arrow || !/word|name/.test(tokens[at].kind)) return undefined;
  const last = tokens.findIndex((token, position) => position > at && token.kind === 'string');
  if (last < 0) return undefined;
  let first = at;
  while (is(tokens[first - 1], '.')) first -= 2;
  const extract = `json_extract(${textIn(sql, tokens.slice(first, at + 1))}, ${textIn(sql, [tokens[last]])})`;
  return { first, last, text: arrow === '->' ? extract : `json_unquote(${extract})` };
}

/** MariaDB stores a string that follows the name of a character set without its escapes, and then cannot read it. */
function withoutIntroducer(sql: string, tokens: Token[], at: number): Replacement | undefined {
  const [introducer, string] = tokens.slice(at, at + 2);
  if (!is(introducer, '_UTF8MB4', '_UTF8MB3', '_LATIN1', '_ASCII') || string?.kind !== 'string') return undefined;
  return /['\\]/.test(string.value) ? { first: at, last: at + 1, text: textIn(sql, [string]) } : undefined;
}

/** Puts the other server's functions and operators in words that a server of this flavour knows. */
export function adaptExpressions(sql: string, flavour: Flavour, sqlMode?: string): string {
  const rule = (tokens: Token[], at: number): Replacement | undefined => {
    const translate = isCall(tokens, at) && TRANSLATIONS[flavour].get(tokens[at].value);
    if (!translate) {
      if (flavour === 'mysql') return undefined;
      return jsonArrow(sql, tokens, at) ?? withoutIntroducer(sql, tokens, at);
    }
    const { items, close } = listAt(tokens, at);
    if (items.length === 0 || items.flat().some(({ kind }) => kind === 'comment')) return undefined;
    const text = translate(...items.map((item) => adaptExpressions(textIn(sql, item), flavour, sqlMode)));
    return text ? { first: at, last: close, text } : undefined;
  };
  return rewrite(sql, rule, sqlMode);
}

/** Tells whether the SQL calls a function that a server of this flavour is known to lack. */
export function callsLackedFunction(sql: string, flavour: Flavour): boolean {
  const tokens = tokensOf(sql);
  return tokens.some((token, at) => isCall(tokens, at) && LACKED[flavour].test(token.value));
}
