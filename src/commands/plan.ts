import { rowBytes } from '../discover/row-bytes.js';
import { Samples } from '../discover/samples.js';
import { loadEngine } from '../engines/index.js';
import { maskedColumns } from '../explain/plan/masked-columns.js';
import { missingIndexes } from '../explain/plan/missing-indexes.js';
import { missingLinks } from '../explain/plan/missing-links.js';
import { nameOwners } from '../explain/plan/name-owners.js';
import { countTables, originsOf, surveyLinks, unmaskedColumns, whyEmpty } from '../explain/plan/survey.js';
import type { Plan, PlannedTable } from '../explain/plan/types.js';
import { unreachedTables } from '../explain/plan/unreached-tables.js';
import type { Job } from '../model/job.js';
import { compile } from '../pipeline/compile.js';
import { requireRoots } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import { reportTables } from '../pipeline/report.js';
import type { Run } from '../pipeline/run.js';
import { walkSource } from '../pipeline/walk-source.js';
import { tableSelectionOf } from '../subset/walk/selection.js';

/** Runs the real walk and counts its rows. It uses neither the cache nor the destination. */
export async function planJob(job: Job, run: Run): Promise<Plan> {
  requireRoots(job);
  const source = await openSource(job, run);
  const compiled = await compile(job.rows, source, run);
  const { selection, extraction } = await walkSource(compiled, source, { ordered: false }, run);
  if (extraction.noRootMatched) run.warn('No root row matched.');
  const counts = await countTables(selection, source);
  const reported = reportTables(extraction, counts, new Map());
  const samples = new Samples(source, compiled.walk.graph.excluded);
  const tables: [string, PlannedTable][] = [];
  for (const { table, columns } of extraction.tables) {
    const report = { ...reported[table.id], ...nameOwners(table, compiled.walk) };
    const origins = originsOf(tableSelectionOf(selection, table), report.rows);
    if (report.rows > 0) {
      const bytes = Math.round(report.rows * (await rowBytes(samples, table, columns)));
      tables.push([table.id, { ...report, bytes, origins }]);
    } else {
      const reason = whyEmpty(table, compiled.walk, counts, report.note);
      tables.push([table.id, { ...report, bytes: 0, origins, empty_because: reason }]);
    }
  }
  return {
    version: 1,
    tables: Object.fromEntries(tables),
    ...surveyLinks(selection, counts),
    unreached_tables: unreachedTables(compiled.walk, counts),
    missing_indexes: missingIndexes(selection, await loadEngine(source.schema.engine)),
    masked_columns: maskedColumns(
      source.schema.tables.filter(({ id }) => counts.get(id)),
      compiled.masking,
    ),
    missing_links: await missingLinks(compiled.walk.graph, samples),
    unmasked_columns: await unmaskedColumns(compiled.walk, job.rows.mask, { counts, samples }),
    warnings: run.warnings,
  };
}
