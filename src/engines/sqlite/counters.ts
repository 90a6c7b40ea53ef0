import type { DdlStatement } from '../../model/ddl.js';
import type { Table } from '../../model/schema.js';
import { singleQuote } from '../sql/dialect.js';
import type { SqliteSession } from './connect.js';
import { hasTable } from './entries.js';

export const HIGHEST_ROWID = 2n ** 63n - 1n;

/** Reads the last number that each AUTOINCREMENT table gave out, by the table's name. */
export function readCounters(session: SqliteSession): Map<string, bigint> {
  if (!hasTable(session, 'sqlite_sequence')) return new Map();
  const rows = session.records<{ name: string; last: string }>(
    'SELECT name, CAST(max(CAST(seq AS INTEGER)) AS TEXT) AS last FROM main.sqlite_sequence WHERE seq IS NOT NULL GROUP BY 1',
  );
  return new Map(rows.map(({ name, last }) => [name, BigInt(last)]));
}

/** Renders the statements that make an AUTOINCREMENT table give out only numbers above `last`. */
export function counterDefinitions({ id, name }: Table, last: bigint): DdlStatement[] {
  const row = `name = ${singleQuote(name)}`;
  const statements = [
    `INSERT INTO sqlite_sequence SELECT ${singleQuote(name)}, 0 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE ${row})`,
    `UPDATE sqlite_sequence SET seq = max(seq, ${last}) WHERE ${row}`,
  ];
  return statements.map((sql) => ({ phase: 'object', kind: 'counter', name, table: id, sql }));
}
