import type { DirectCopy, TableData } from '../model/extraction.js';
import type { Column } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { rowsOf } from './copy-text.js';

export async function* rowBatches(data: TableData, directCopy?: DirectCopy): AsyncGenerator<Row[]> {
  for await (const batch of data.batches(directCopy)) yield rowsOf(batch, data.columns);
}

/** Returns the same table with other rows. `change` may alter the rows that it is given. */
export function mapRows(data: TableData, change: (rows: Row[]) => Row[], rest: Partial<TableData> = {}): TableData {
  return {
    ...data,
    ...rest,
    async *batches() {
      for await (const rows of rowBatches(data)) yield change(rows);
    },
  };
}

export function keepColumns(data: TableData, keep: (column: Column) => boolean): TableData {
  if (data.columns.every(keep)) return data;
  const positions = [...data.columns.keys()].filter((index) => keep(data.columns[index]));
  const columns = positions.map((index) => data.columns[index]);
  return mapRows(data, (rows) => rows.map((row) => positions.map((index) => row[index])), { columns });
}
