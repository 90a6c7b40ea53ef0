import type { Engine } from '../model/engine.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Row } from '../model/values.js';
import { readAll, withRows } from '../sync/index.js';
import { fitRows } from '../translate/fit-rows.js';
import type { SchemaMapping } from '../translate/target-schema.js';
import { groupBy } from '../util/group-by.js';
import type { Run } from './run.js';
import { translateSchema } from './translate-schema.js';

/** This is one row in memory, with the table and the columns that its values belong to. */
export interface TableRow {
  data: TableData;
  values: Row;
}

/** Translates rows that are in memory for the engine `to`, and counts them for the report. */
export async function translateRows<T extends TableRow>(
  rows: T[],
  extraction: Extraction,
  { job, to, run }: { job: Job; to: Engine; run: Run },
): Promise<{ mapping: SchemaMapping; translated: Map<T, TableRow> }> {
  const { targetSchema, from } = await translateSchema(extraction, { job, to, creates: false }, run);
  const byTable = groupBy(rows, ({ data }) => data.table);
  const groups = extraction.tables.map(({ table }) => byTable.get(table) ?? []);
  const tables = extraction.tables.map((data, at) => {
    const values = groups[at].map((row) => row.values);
    return withRows(data, values);
  });
  const policy = run.misfitPolicy(extraction, job.load.onMisfit);
  const fitted = fitRows(run.track({ ...extraction, tables }), targetSchema, { from, to }, policy);

  const translated = new Map<T, TableRow>();
  for (const [at, data] of fitted.entries()) {
    const fittedRows = await readAll(data);
    for (const [index, values] of fittedRows.entries()) translated.set(groups[at][index], { data, values });
  }
  return { mapping: targetSchema, translated };
}
