import { type Column, keyOf, type Table } from '../../model/schema.js';

// A row is in a `percent` sample if the first 32 bits of an MD5 of the seed and its columns lie under a bound.

/** This is the number of values that those 32 bits can have. */
export const SAMPLE_RANGE = 2 ** 32;

export function sampleBound(percent: number): number {
  return Math.ceil((percent / 100) * SAMPLE_RANGE);
}

/** Returns the columns by which a table is sampled: its key, or all of them where it has none. */
export function sampledColumns(table: Table): Column[] {
  const key = keyOf(table);
  return key.length > 0 ? key : table.columns;
}
