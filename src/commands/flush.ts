import type { Job } from '../model/job.js';
import type { Run } from '../pipeline/run.js';
import { clearDestination, emptyingFor } from './clear.js';
import { loadJob } from './load.js';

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
