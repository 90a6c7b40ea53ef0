import { inspectJob } from '../../commands/inspect.js';
import type { Run } from '../../pipeline/run.js';
import type { Invocation } from '../invocation.js';
import { formatInspection } from '../terminal/format-inspection.js';
import type { ChainFlags } from './chain-flags.js';

export async function runInspect(invocation: Invocation<ChainFlags>, run: Run): Promise<void> {
  const job = await invocation.job(run);
  const inspection = await inspectJob(job, { exact: invocation.flags.estimate === false }, run);
  await invocation.print(formatInspection(inspection), run);
}
