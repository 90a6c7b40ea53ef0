import type { OpenOptions } from '../model/exclusions.js';
import type { Job } from '../model/job.js';

/** Returns what both the source and the destination are told of a job. */
export function openOptionsOf({ concurrency, timeoutSeconds, rows }: Job): OpenOptions {
  return { concurrency, timeoutSeconds, excludedSchemas: rows.excludedSchemas, excludedTables: rows.excluded };
}
