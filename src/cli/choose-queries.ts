import { ConfigError } from '../model/errors.js';
import type { Job, Query } from '../model/job.js';
import { requireRoots } from '../pipeline/job.js';
import type { Run } from '../pipeline/run.js';
import type { Invocation } from './invocation.js';

/** Returns the job with only the queries that the user agrees to under `-i`, or undefined if no root is left. */
export async function chooseQueries(invocation: Invocation, run: Run): Promise<Job | undefined> {
  const job = await invocation.job(run);
  requireRoots(job);
  if (!invocation.flags.interactive || job.rows.queries.length === 0) return job;
  if (!run.confirm) throw new ConfigError('-i: needs a terminal to ask on. Use --only or --last-only to pick queries.');

  const queries: Query[] = [];
  for (const [index, query] of job.rows.queries.entries()) {
    if (await run.confirm(`Run query ${index + 1}, from ${query.from}?`)) queries.push(query);
  }
  if (queries.length === 0 && job.rows.targets.length === 0) return undefined;
  const narrowed = job.narrowed || queries.length < job.rows.queries.length;
  return { ...job, rows: { ...job.rows, queries }, narrowed };
}
