import type { Run } from '../../pipeline/run.js';
import { chooseQueries } from '../choose-queries.js';
import { outputFileOf } from '../common-flags.js';
import type { Invocation } from '../invocation.js';
import type { ChainFlags } from './chain-flags.js';

export async function runDump(invocation: Invocation<ChainFlags>, format: string, run: Run): Promise<void> {
  const job = await chooseQueries(invocation, run);
  if (!job) return;
  const { flags } = invocation;
  const output = outputFileOf(flags) ?? process.stdout;
  // A DBcut file keeps that tool's defaults: JSON is nested, and each query gets a file of its own.
  const hasDbcutDefaults = job.dbcut && job.rows.queries.length > 0;
  if (format === 'json' && (flags.nested ?? hasDbcutDefaults)) {
    const { dumpNested, dumpNestedFiles } = await import('../../commands/dump-nested.js');
    if (hasDbcutDefaults && flags.output === undefined) return dumpNestedFiles(job, run);
    return dumpNested(job, output, run);
  }
  const { dumpJob } = await import('../../commands/dump.js');
  await dumpJob(job, { format, output, dialect: flags.dialect, dataOnly: flags.dataOnly }, run);
}
