import { confirmEmptying } from '../../commands/confirm-emptying.js';
import { flushDestination } from '../../commands/flush.js';
import type { Run } from '../../pipeline/run.js';
import type { Invocation } from '../invocation.js';

export async function runFlush(invocation: Invocation, run: Run): Promise<void> {
  const job = await invocation.job(run);
  if (!invocation.flags.forceYes) await confirmEmptying('flush', job, run);
  await flushDestination(job, run);
}
