import { purgeCache } from '../../commands/purge-cache.js';
import type { Run } from '../../pipeline/run.js';
import type { Invocation } from '../invocation.js';

/** The cache's folder is known without a source, so this one stands in for it and is never opened. */
const UNUSED_SOURCE = 'sqlite:///unused';

export async function runPurgeCache(invocation: Invocation, run: Run): Promise<void> {
  const hasConfig = (await invocation.configFile()) !== undefined;
  // The user's own flags are left out, as --no-cache would hide the folder.
  const job = hasConfig ? await invocation.job(run, { source: UNUSED_SOURCE }) : undefined;
  await purgeCache(job, run);
}
