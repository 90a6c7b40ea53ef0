import { rowBatches } from '../codec/row-batches.js';
import { stringifyRows } from '../codec/row-json.js';
import type { TableData } from '../model/extraction.js';
import { keyOf } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { digestOfRow } from '../spill/duplicate-counter.js';
import { KeySet } from '../spill/key-set.js';
import type { Scratch } from '../spill/scratch.js';

/** Returns a short text that is the same for two reads of one row. */
export function fingerprint({ table, columns }: TableData, row: Row): string {
  const key = keyOf(table);
  if (key.length === 0) return `${table.id} ${digestOfRow(row)}`;
  return table.id + stringifyRows([row.filter((_, at) => key.includes(columns[at]))]);
}

export async function fingerprintsOf(tables: TableData[], scratch: Scratch): Promise<KeySet> {
  const found = new KeySet(scratch);
  for (const data of tables) {
    for await (const rows of rowBatches(data)) for (const row of rows) found.add(fingerprint(data, row));
  }
  return found;
}
