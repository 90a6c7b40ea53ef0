import { rowsOf } from '../../codec/copy-text.js';
import type { RowQuery } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Row, Value } from '../../model/values.js';

// These reads go beyond a sample, and stay as cheap: each is answered by an index, or by a small table.

export const NIL_UUID = '00000000-0000-0000-0000-000000000000';
export const ROWS_PER_SEEK = 50;

/** Every identifier of a kind lies above this value. MySQL sorts an enum otherwise than it compares one. */
const BELOW_ALL: Partial<Record<Column['type']['kind'], Value>> = { integer: 0, decimal: 0, text: '', uuid: NIL_UUID };

/** Tells whether rows can be found by a column, and in its order, without a scan of a large table. */
export function canSeek(table: Table, column: Column): boolean {
  const indexes = table.indexes.filter((index) => !index.special && !index.prefixLengths?.[0]);
  const leading = [table.primaryKey[0], ...indexes.map(({ columns }) => columns[0])];
  return table.counted === true || leading.includes(column.name);
}

export async function readRows(source: Source, query: RowQuery): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of source.select(query)) rows.push(...rowsOf(batch, query.columns));
  return rows;
}

/** Reads the next few rows in the order of the first column, from above a value. It gives none if that takes a scan. */
export async function seekRows(
  source: Source,
  from: Pick<RowQuery, 'table' | 'columns'>,
  above?: Value,
): Promise<Row[]> {
  const [column] = from.columns;
  const start = BELOW_ALL[column.type.kind];
  if (start === undefined || !canSeek(from.table, column)) return [];
  return readRows(source, {
    ...from,
    where: [{ kind: 'compare', column, comparator: '>', operands: [above ?? start] }],
    order: [{ kind: 'column', column }],
    limit: ROWS_PER_SEEK,
  });
}
