import type { SqliteSession } from './connect.js';

/** A row of sqlite_master. */
export interface Entry {
  type: string;
  name: string;
  tbl_name: string;
  sql: string;
}

/** A name as SQLite compares it, which is with no regard for the case of ASCII letters alone. */
export const folded = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
export const same = (a: string, b: string): boolean => a.length === b.length && folded(a) === folded(b);
export const isVirtual = ({ sql }: Entry): boolean => /^CREATE VIRTUAL/i.test(sql);
export const isFullText = ({ sql }: Entry): boolean => /^CREATE VIRTUAL[\s\S]*\bUSING\s+fts[345]\b/i.test(sql);
/** A full-text index over another table's rows, or over none, or a view of such an index. */
export const hasNoOwnRows = (entry: Entry): boolean =>
  isVirtual(entry) && /[(,]\s*content\s*=|USING\s+(fts5vocab|fts4aux|dbstat)/i.test(entry.sql);

/** The schema's statements in the order in which they were run, less SQLite's own tables and those behind virtual ones. */
export function entriesOf(session: SqliteSession): Entry[] {
  return session.records<Entry>(
    `SELECT type, name, tbl_name, sql FROM main.sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'
       AND tbl_name NOT IN (SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow') ORDER BY rowid`,
  );
}

export const hasTable = (session: SqliteSession, name: string): boolean =>
  session.records('SELECT 1 FROM main.sqlite_master WHERE name = ?', name).length > 0;
