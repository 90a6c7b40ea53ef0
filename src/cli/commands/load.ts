import { confirmEmptying } from '../../commands/confirm-emptying.js';
import { loadJob } from '../../commands/load.js';
import type { LoadOptions } from '../../load/on-existing-policy.js';
import type { Run } from '../../pipeline/run.js';
import { chooseQueries } from '../choose-queries.js';
import type { Invocation } from '../invocation.js';

export async function runLoad(invocation: Invocation, options: LoadOptions, run: Run): Promise<void> {
  const job = await chooseQueries(invocation, run);
  if (!job) return;
  const yes = invocation.flags.forceYes;
  if (options.first && !yes) await confirmEmptying(options.first, job, run);
  await loadJob(job, { ...options, yes }, run);
}
