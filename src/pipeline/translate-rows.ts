import type { Engine } from '../model/engine.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Row } from '../model/values.js';
import { type HeldRow, readAll, withRows } from '../sync/held-rows.js';
import { fitRows } from '../translate/rows.js';
import type { SchemaMapping } from '../translate/target-schema.js';
import { groupBy } from '../util/group-by.js';
import { chooseTargetSchema } from './choose-target-schema.js';
import type { Run } from './run.js';

/** Rows in memory as an engine takes them. They are counted for the report. */
export async function translateRows<T extends Pick<HeldRow, 'data' | 'values'>>(
  rows: T[],
  extraction: Extraction,
  { job, to, run }: { job: Job; to: Engine; run: Run },
): Promise<{ mapping: SchemaMapping; translated: Map<T, { data: TableData; values: Row }> }> {
  const { targetSchema, from } = await chooseTargetSchema(extraction, job, to, false, run);
  const byTable = groupBy(rows, ({ data }) => data.table);
  const groups = extraction.tables.map(({ table }) => byTable.get(table) ?? []);
  const tables = extraction.tables.map((data, at) =>
    withRows(
      data,
      groups[at].map(({ values }) => values),
    ),
  );
  const policy = run.misfitPolicy(extraction, job.load.onMisfit);
  const translated = new Map<T, { data: TableData; values: Row }>();
  for (const [at, data] of fitRows(
    run.track({ ...extraction, tables }),
    targetSchema,
    { from, to },
    policy,
  ).entries()) {
    for (const [index, values] of (await readAll(data)).entries()) translated.set(groups[at][index], { data, values });
  }
  return { mapping: targetSchema, translated };
}
