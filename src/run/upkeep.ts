import { CacheFolder } from '../cache/folder.js';
import { defaultCacheDirectory } from '../config/job.js';
import { loadEngine } from '../engines/index.js';
import { askBefore } from '../load/consent.js';
import { loadTables } from '../load/load.js';
import { describeEndpoint, type LoadPlan } from '../model/engine.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { matching } from '../model/names.js';
import { placeTables } from '../translate/names.js';
import { openSource } from './compile.js';
import { claimDestination, destinationOf, openDestination } from './destination.js';
import { loadJob } from './load.js';
import type { Run } from './run.js';

export interface Inspection {
  tables: { name: string; source: number; estimated: boolean; destination?: number }[];
  cache: { directory: string; entries: number; bytes: number };
}

const cacheOf = (job: Job | undefined): CacheFolder =>
  new CacheFolder(job?.cache?.directory ?? defaultCacheDirectory());

/** Under `schema: existing` the tables belong to the user's migrations, so a flush keeps them, and deletes their rows. */
export function emptyingFor(command: 'clear' | 'flush', job: Job): 'clear' | 'flush' {
  return job.load.schema === 'existing' ? 'clear' : command;
}

export async function confirmLoss(what: 'clear' | 'flush', job: Job, run: Run): Promise<void> {
  const loss = emptyingFor(what, job) === 'clear' ? 'deletes every row' : 'drops every table';
  await askBefore(
    `${what} ${loss} in ${describeEndpoint(destinationOf(job))}.`,
    'Pass -y to agree, or run it on a terminal.',
    run,
  );
}

/** Deletes every row of the destination. The source is opened only to make sure that it is another database. */
export async function clearDestination(job: Job, run: Run): Promise<void> {
  const source = await openSource(job, run);
  const { destination } = await claimDestination(job, source.identity, run);
  const { tables } = destination.schema;
  if (tables.length === 0) return run.notice('The destination has no tables.');
  const remote = tables.find((table) => table.foreign);
  if (remote) {
    const advice = job.load.schema === 'existing' ? 'Use flush with "schema": "copy".' : 'Use flush.';
    throw new ConfigError(`destination: ${remote.id} keeps rows on another server, which is never written. ${advice}`);
  }
  const plan: LoadPlan = {
    ...{ replace: false, reuse: tables, empty: tables, dangling: [], hasUserSql: false },
    create: { tables: [], namespaces: [], definitions: [], constraints: true, links: [], dangling: new Set() },
    allowTriggers: job.load.allowTriggers,
  };
  const settings = { ...job.load, preConstraintSql: [], postSubsetSql: [] };
  await loadTables(destination, { plan, links: [] }, [], settings, run);
  run.notice(`Deleted the rows of ${tables.length} tables.`);
}

/** Replaces the destination with the source's schema and no rows. */
export async function flushDestination(job: Job, run: Run): Promise<void> {
  if (emptyingFor('flush', job) === 'clear') return clearDestination(job, run);
  const rows = {
    ...job.rows,
    targets: [],
    queries: [],
    passthrough: [],
    keepDisconnected: false,
    mask: { rules: [], strict: false },
  };
  const load = { ...job.load, preConstraintSql: [], postSubsetSql: [] };
  await loadJob({ ...job, rows, load, cache: undefined }, { first: 'flush' }, run);
}

export async function purgeCache(job: Job | undefined, run: Run): Promise<void> {
  const folder = cacheOf(job);
  const count = await folder.purge();
  run.notice(`Removed ${count} cache ${count === 1 ? 'entry' : 'entries'} from ${folder.directory}.`);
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
