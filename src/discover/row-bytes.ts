import { rowsOf } from '../codec/copy-text.js';
import type { Column, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { sizeOfRow, type Value } from '../model/values.js';
import { SAMPLED_VALUE_LENGTH, type Samples, valuesOf } from './samples.js';

/** Where a sample has cut values, so many rows are read in full. They may be very large. */
const FULL_ROWS = 20;
/** A value of a table that gave no sample counts as this many bytes. */
const UNKNOWN_VALUE_BYTES = 16;

const sizeOf = (value: Value): number => sizeOfRow([value]);

/** Returns the mean size of a column's long values among the table's first rows, or else the least that it can be. */
async function longValueBytes(source: Source, table: Table, column: Column): Promise<number> {
  const sizes: number[] = [];
  for await (const batch of source.select({ table, columns: [column], where: [], limit: FULL_ROWS })) {
    sizes.push(...rowsOf(batch, [column]).map(sizeOfRow));
  }
  const long = sizes.filter((size) => size >= SAMPLED_VALUE_LENGTH);
  return long.length > 0 ? long.reduce((sum, size) => sum + size) / long.length : SAMPLED_VALUE_LENGTH;
}

/** Estimates the bytes that these columns hold in one row. Indexes and an engine's own overhead do not count. */
export async function rowBytes(samples: Samples, table: Table, columns = table.columns): Promise<number> {
  const sample = await samples.of(table);
  if (sample.rows.length === 0) {
    return columns.length * UNKNOWN_VALUE_BYTES;
  }
  let bytes = 0;
  for (const column of columns) {
    const sizes = valuesOf(sample, column).map(sizeOf);
    const uncut = sizes.filter((size) => size < SAMPLED_VALUE_LENGTH);
    bytes += uncut.reduce((sum, size) => sum + size, 0);
    if (uncut.length < sizes.length) {
      bytes += (sizes.length - uncut.length) * (await longValueBytes(samples.source, table, column));
    }
  }
  return bytes / sample.rows.length;
}
