import { setImmediate } from 'node:timers/promises';
import { rowBatches } from '../codec/row-batches.js';
import type { Engine } from '../model/engine.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Table } from '../model/schema.js';
import { BATCH_BYTES, BATCH_ROWS, type Row, sizeOfRow } from '../model/values.js';
import { RowStore } from '../spill/row-store.js';
import { fitRows } from '../translate/fit-rows.js';
import type { SchemaMapping } from '../translate/target-schema.js';
import type { Run } from './run.js';
import { translateSchema } from './translate-schema.js';

/** These rows go by numbers, and can be read in any order. */
export interface NumberedRows {
  numbers(table: Table): Generator<number>;
  dataOf(row: number): TableData;
  valuesOf(row: number): Row;
}

/** These are the same rows as the output takes them, each with its table and columns there. */
export interface TranslatedRows extends Omit<NumberedRows, 'numbers'> {
  mapping: SchemaMapping;
}

async function* batchesOf(rows: NumberedRows, table: Table): AsyncGenerator<Row[]> {
  let batch: Row[] = [];
  let bytes = 0;
  for (const number of rows.numbers(table)) {
    const row = rows.valuesOf(number);
    bytes += sizeOfRow(row);
    if (batch.push(row) < BATCH_ROWS && bytes < BATCH_BYTES) continue;
    yield batch;
    // Reading scratch space never waits, and would keep signals from being seen.
    await setImmediate();
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Translates some of an extraction's rows for the engine `to`, and counts them for the report. */
export async function translateRows(
  rows: NumberedRows,
  extraction: Extraction,
  { job, to, run }: { job: Job; to: Engine; run: Run },
): Promise<TranslatedRows> {
  const { targetSchema, from } = await translateSchema(extraction, { job, to, creates: false }, run);
  const tables = extraction.tables.map((data) => ({
    ...data,
    expectedRows: undefined,
    batches: () => batchesOf(rows, data.table),
  }));
  const policy = run.misfitPolicy(extraction, job.load.onMisfit);
  const fitted = fitRows(run.track({ ...extraction, tables }), targetSchema, { from, to }, policy);

  const store = new RowStore(run.scratch);
  for (const [at, data] of fitted.entries()) {
    const numbers = rows.numbers(tables[at].table);
    for await (const batch of rowBatches(data)) for (const row of batch) store.set(numbers.next().value, row);
  }
  const fittedById = Object.fromEntries(fitted.map((data) => [data.table.id, data]));
  return {
    mapping: targetSchema,
    dataOf: (row) => fittedById[rows.dataOf(row).table.id],
    valuesOf: (row) => store.get(row),
  };
}
