import { dropsTables } from '../load/on-existing-policy.js';
import type { Job } from '../model/job.js';
import type { Run } from '../pipeline/run.js';
import { clearDestination } from './clear.js';
import { loadJob } from './load.js';

/** Replaces the destination with the source's schema and no rows. Under `schema: existing` it only deletes the rows. */
export async function flushDestination(job: Job, run: Run): Promise<void> {
  if (!dropsTables('flush', job.load)) return clearDestination(job, run);
  // A flush is a load of a job that has no roots.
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
