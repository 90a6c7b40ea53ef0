import { loadEngine } from '../engines/index.js';
import { tablesNamed } from '../load/match-existing.js';
import type { Job } from '../model/job.js';
import { openDestination } from '../pipeline/open-destination.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { placeTables } from '../translate/names.js';
import { cacheFolderOf } from './purge-cache.js';

export interface Inspection {
  /** A table has no `destination` count if the destination lacks it, or the job has no destination. */
  tables: { name: string; source: number; estimated: boolean; destination?: number }[];
  cache: { directory: string; entries: number; bytes: number };
}

/** Counts the rows on both sides. Large source tables are estimated, unless `exact` (`--no-estimate`) is set. */
export async function inspectJob(job: Job, { exact }: { exact: boolean }, run: Run): Promise<Inspection> {
  const source = await openSource(job, run);
  const opened = job.destination() ? await openDestination(job, run) : undefined;
  const destination = opened?.destination;
  const engine = opened?.engine ?? (await loadEngine(source.schema.engine));
  await destination?.inspect();

  const tables: Inspection['tables'] = [];
  for (const [table, place] of placeTables(source.schema, engine)) {
    const [copy] = tablesNamed(place, destination?.schema.tables ?? [], engine);
    tables.push({
      name: table.id,
      source: exact && !table.counted ? await source.count({ table, where: [] }) : table.estimatedRows,
      estimated: !exact && !table.counted,
      destination: copy ? await destination?.countRows(copy) : undefined,
    });
  }
  const folder = cacheFolderOf(job);
  const { entries, bytes } = await folder.measure();
  return { tables, cache: { directory: folder.directory, entries, bytes } };
}
