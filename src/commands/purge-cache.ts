import { CacheFolder } from '../cache/cache-folder.js';
import { defaultCacheDirectory } from '../config/read-job.js';
import type { Job } from '../model/job.js';
import type { Run } from '../pipeline/run.js';

/** Returns the job's cache folder, or the default one if there is no job or it has no cache. */
export function cacheFolderOf(job: Job | undefined): CacheFolder {
  return new CacheFolder(job?.cache?.directory ?? defaultCacheDirectory());
}

/** Removes every entry from the cache. */
export async function purgeCache(job: Job | undefined, run: Run): Promise<void> {
  const folder = cacheFolderOf(job);
  const count = await folder.purge();
  run.notice(`Removed ${count} cache ${count === 1 ? 'entry' : 'entries'} from ${folder.directory}.`);
}
