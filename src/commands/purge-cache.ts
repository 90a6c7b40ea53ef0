import { CacheFolder } from '../cache/cache-folder.js';
import { defaultCacheDirectory } from '../config/job.js';
import type { Job } from '../model/job.js';
import type { Run } from '../pipeline/run.js';

export const cacheOf = (job: Job | undefined): CacheFolder =>
  new CacheFolder(job?.cache?.directory ?? defaultCacheDirectory());

export async function purgeCache(job: Job | undefined, run: Run): Promise<void> {
  const folder = cacheOf(job);
  const count = await folder.purge();
  run.notice(`Removed ${count} cache ${count === 1 ? 'entry' : 'entries'} from ${folder.directory}.`);
}
