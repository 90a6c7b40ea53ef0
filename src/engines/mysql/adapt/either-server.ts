import type { Token } from '../../../codec/sql-lexer.js';
import { is } from '../../../codec/sql-tokens.js';
import { tokensOf } from './rewrite.js';
import type { Flavour } from './server.js';

/** This is one piece of a script, as each flavour of server is to read it. */
export type Variants<T = string> = Record<Flavour, T>;

/** Each flavour runs what such a comment holds, and the other one passes over it. */
const OPENINGS: Variants = { mysql: '/*!50700', mariadb: '/*M!100200' };

/** Returns what a server of this flavour makes of a comment. */
function contentOf(comment: string, flavour: Flavour): string {
  const [, mark, version, content] = /^\/\*(M?)!(\d+)(.*)\*\/$/s.exec(comment) ?? [];
  if (content === undefined) return '';
  const isMariadbs = mark === 'M' || version.length > 5;
  const runs = flavour === 'mysql' ? !isMariadbs : isMariadbs || Number(version) < 50700;
  return runs ? content : '';
}

/** Puts SQL that holds no comment inside a comment that only this flavour runs. */
export function inComment(sql: string, flavour: Flavour): string {
  return `${OPENINGS[flavour]} ${sql} */`;
}

/** Tells whether SQL could stand inside a comment just as it is. */
export const fitsInComment = (sql: string): boolean => !/\/\*|\*\//.test(sql);

/** A name has no escapes, so SQL with one that would end a comment can have only one variant. */
export function namesFitInComment(sql: string): boolean {
  return fitsInComment(sql) || tokensOf(sql).every(({ kind, value }) => kind !== 'name' || fitsInComment(value));
}

/**
 * Returns SQL that only this flavour runs. A backslash keeps a string from ending the comment, and changes nothing in
 * it.
 */
export function onlyOn(flavour: Flavour, sql: string): string {
  let content = '';
  let at = 0;
  for (const token of tokensOf(sql)) {
    let text = sql.slice(token.start, token.end);
    if (token.kind === 'comment') text = contentOf(text, flavour);
    else if (token.kind === 'string') text = text.replace(/(?<=\*)\/|(?<=\/)\*/g, '\\$&');
    content += sql.slice(at, token.start) + text;
    at = token.end;
  }
  return content.trim() === '' ? '' : inComment(content.trim(), flavour);
}

/** Returns SQL that each flavour reads as its own variant. Only the stretch in which they differ goes into comments. */
export function forEither({ mysql, mariadb }: Variants): string {
  if (mysql === mariadb) return mysql;
  const left = tokensOf(mysql);
  const right = tokensOf(mariadb);
  const same = (a?: Token, b?: Token): boolean =>
    a !== undefined && b !== undefined && mysql.slice(a.start, a.end) === mariadb.slice(b.start, b.end);
  const shortest = Math.min(left.length, right.length);
  let head = 0;
  while (same(left[head], right[head])) head++;
  let tail = 0;
  while (head + tail < shortest && same(left.at(-tail - 1), right.at(-tail - 1))) tail++;
  // A function's name must touch its parenthesis, and a qualifier its dot, so a comment never comes between them.
  const binds = (tokens: Token[], at: number): boolean =>
    at > 0 && at < tokens.length && tokens[at - 1].end === tokens[at].start && !is(tokens[at - 1], '=', ',');
  while (head > 0 && (binds(left, head) || binds(right, head))) head--;
  while (tail > 0 && (binds(left, left.length - tail) || binds(right, right.length - tail))) tail--;

  const middle = (sql: string, tokens: Token[]): string =>
    sql.slice(tokens[head - 1]?.end ?? 0, tokens[tokens.length - tail]?.start);
  const before = mysql.slice(0, left[head - 1]?.end ?? 0);
  const after = tail > 0 ? mysql.slice(left[left.length - tail - 1]?.end ?? 0) : '';
  const comments = [onlyOn('mysql', middle(mysql, left)), onlyOn('mariadb', middle(mariadb, right))];
  return `${[before, ...comments].filter(Boolean).join(' ')}${/^\s|^$/.test(after) ? '' : ' '}${after}`;
}

/** Pairs a column with the column, and an index with the index, of the same name. */
function identityOf(item: string): string {
  const tokens = tokensOf(item);
  const name = tokens.findIndex(({ kind }) => kind === 'name');
  return name < 0 ? item : item.slice(0, tokens[name].end);
}

/**
 * Returns the body of a CREATE TABLE whose items may differ by flavour. An item that only one has takes its comma along.
 */
export function itemsForEither(items: Variants<string[]>): string {
  const unpaired = new Map(items.mariadb.map((item) => [identityOf(item), item]));
  let body = '';
  for (const item of items.mysql) {
    const paired = unpaired.get(identityOf(item));
    unpaired.delete(identityOf(item));
    if (paired === undefined) body += `\n  ${onlyOn('mysql', `, ${item}`)}`;
    else body += `${body && ',\n  '}${forEither({ mysql: item, mariadb: paired })}`;
  }
  for (const item of unpaired.values()) body += `\n  ${onlyOn('mariadb', `, ${item}`)}`;
  return body;
}
