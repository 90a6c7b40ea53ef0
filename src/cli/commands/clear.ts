import { clearDestination } from '../../commands/clear.js';
import { confirmEmptying } from '../../commands/confirm-emptying.js';
import type { Run } from '../../pipeline/run.js';
import type { Invocation } from '../invocation.js';

export async function runClear(invocation: Invocation, run: Run): Promise<void> {
  const job = await invocation.job(run);
  if (!invocation.flags.forceYes) await confirmEmptying('clear', job, run);
  await clearDestination(job, run);
}
