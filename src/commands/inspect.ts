import { loadEngine } from '../engines/index.js';
import type { Job } from '../model/job.js';
import { openDestination } from '../pipeline/open-destination.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { placeTables } from '../translate/names.js';
import { matching } from '../util/matching.js';
import { cacheOf } from './purge-cache.js';

export interface Inspection {
  tables: { name: string; source: number; estimated: boolean; destination?: number }[];
  cache: { directory: string; entries: number; bytes: number };
}

/** Row counts on both sides. Large source tables are estimated, unless `exact`. */
export async function inspect(job: Job, exact: boolean, run: Run): Promise<Inspection> {
  const source = await openSource(job, run);
  const { destination, engine } = job.destination()
    ? await openDestination(job, run)
    : { engine: await loadEngine(source.schema.engine) };
  await destination?.inspect();
  const tables: Inspection['tables'] = [];
  for (const [table, place] of placeTables(source.schema, engine)) {
    const near =
      destination?.schema.tables.filter(({ schema }) => !engine.defaultSchema || schema === place.schema) ?? [];
    const [copy] = matching(near, place.name, ({ name }) => [name]);
    const estimated = !exact && !table.counted;
    tables.push({
      ...{ name: table.id, estimated },
      source: exact && !table.counted ? await source.count({ table, where: [] }) : table.estimatedRows,
      destination: copy && (await destination?.countRows(copy)),
    });
  }
  const folder = cacheOf(job);
  return { tables, cache: { directory: folder.directory, ...(await folder.measure()) } };
}
