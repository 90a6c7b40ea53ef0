import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, listAt } from '../../codec/sql-tokens.js';
import type { SqliteSession } from './connect.js';

/** An entry is a row of sqlite_master. */
export interface Entry {
  type: string;
  name: string;
  tbl_name: string;
  sql: string;
}

/** Folds a name as SQLite does to compare it: the ASCII letters go to lower case, and no others. */
export const folded = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
export const same = (a: string, b: string): boolean => a.length === b.length && folded(a) === folded(b);
export const isVirtual = ({ sql }: Entry): boolean => /^CREATE VIRTUAL/i.test(sql);

/** Returns a virtual table's module in lower case, or undefined for any other entry. */
export function moduleOf(entry: Entry): string | undefined {
  if (!isVirtual(entry)) return undefined;
  const tokens = tokenize(entry.sql, 'sqlite');
  return folded(tokens[tokens.findIndex((token) => is(token, 'USING')) + 1].value);
}

/** Returns the tokens of a virtual table's argument `name = value`. */
export function optionOf({ sql }: Entry, name: string): Token[] | undefined {
  // FTS3 and FTS4 also take `tokenize name`, with no equals sign.
  const hasValue = (item: Token[]): boolean => is(item[1], '=') || (name === 'TOKENIZE' && item.length > 1);
  return listAt(tokenize(sql, 'sqlite'), 0).items.find((item) => is(item[0], name) && hasValue(item));
}

export const isFullText = (entry: Entry): boolean => /^fts[345]$/.test(moduleOf(entry) ?? '');

/** Tells whether a table is a full-text index over another table's rows or over none, or only shows other data. */
export function hasNoOwnRows(entry: Entry): boolean {
  const module = moduleOf(entry) ?? '';
  if (module === 'fts4' || module === 'fts5') return optionOf(entry, 'CONTENT') !== undefined;
  return ['fts5vocab', 'fts4aux', 'fts3tokenize', 'dbstat'].includes(module);
}

/** Reads the entries in the order of their making, without SQLite's own tables and those behind virtual ones. */
export function entriesOf(session: SqliteSession): Entry[] {
  return session.records<Entry>(
    `SELECT type, name, tbl_name, sql FROM main.sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'
       AND tbl_name NOT IN (SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow') ORDER BY rowid`,
  );
}

export const hasTable = (session: SqliteSession, name: string): boolean =>
  session.records('SELECT 1 FROM main.sqlite_master WHERE name = ?', name).length > 0;
