import type { Table } from '../../model/schema.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import type { SqliteSession } from './connect.js';
import { HIGHEST_ROWID } from './counters.js';

export interface RowidRange {
  lowest: bigint;
  highest: bigint;
}

/** Returns undefined if the table is empty. */
export function readRowidRange(session: SqliteSession, table: string, rowid: string): RowidRange | undefined {
  const bound = (which: string): string => `(SELECT CAST(${which}(${quote(rowid)}) AS TEXT) FROM main.${quote(table)})`;
  const [{ lowest, highest }] = session.records<{ lowest: string | null; highest: string | null }>(
    `SELECT ${bound('min')} AS lowest, ${bound('max')} AS highest`,
  );
  return lowest && highest ? { lowest: BigInt(lowest), highest: BigInt(highest) } : undefined;
}

export function estimateRows(range: RowidRange | undefined): number {
  const span = range ? Number(range.highest - range.lowest) + 1 : 0;
  // Sparse ids say nothing of the number of rows.
  return span < 2 ** 32 ? span : 0;
}

/** Returns the rowid that the next row would get, in digits, or undefined if the highest one has been used. */
export function nextRowid(counter = 0n, range?: RowidRange): string | undefined {
  const last = range && range.highest > counter ? range.highest : counter;
  return last < HIGHEST_ROWID ? String(last + 1n) : undefined;
}

interface DeclaredKey {
  table: string;
  /** These columns of the primary key are not declared NOT NULL. */
  nullableColumns: string[];
  /** This is the table as a load meant it, if the load has just made it. */
  meant?: Table;
}

/** A primary key may hold NULLs unless it says otherwise, and then it does not tell the rows apart. */
export function keyHoldsNull(session: SqliteSession, { table, nullableColumns, meant }: DeclaredKey): boolean {
  if (nullableColumns.length === 0) return false;
  // A copy is described as its source was, whichever of the rows it got.
  if (meant) return meant.primaryKey.length === 0;
  const anyIsNull = nullableColumns.map((name) => `${quote(name)} IS NULL`).join(' OR ');
  return session.records(`SELECT 1 FROM main.${quote(table)} WHERE ${anyIsNull} LIMIT 1`).length > 0;
}
