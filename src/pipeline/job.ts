import type { ConfigFile } from '../config/config-file.js';
import type { JobFlags } from '../config/job-flags.js';
import { MissingSourceError, readJob } from '../config/read-job.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { compile } from './compile.js';
import { openSource } from './open-source.js';
import { protectInputs } from './protect-inputs.js';
import { Run } from './run.js';

/** A config that is wrong anyway waits only this long for its source. */
const PROBE_MILLISECONDS = 2000;

/** Returns the mistakes that only the source can reveal. If it cannot be asked, there are none. */
async function mistakesInNames(job: Job, signal: AbortSignal): Promise<string[]> {
  const probe = new Run({ signal: AbortSignal.any([signal, AbortSignal.timeout(PROBE_MILLISECONDS)]) });
  try {
    await probe.perform(async () => compile(job.rows, await openSource(job, probe), probe));
    return [];
  } catch (error) {
    if (error instanceof MissingSourceError) return [];
    return error instanceof ConfigError ? error.mistakes : [];
  }
}

/** Builds a job from a config and flags, or throws a ConfigError with all that is wrong with them. */
export async function jobFrom(file: ConfigFile, flags: JobFlags, run: Run): Promise<Job> {
  const { job, mistakes } = await readJob(file, flags, (warning) => run.warn(warning));
  // An error from the source may quote a stored value, and an excluded column is as private as a masked one.
  run.redact ||= job.rows.excludeColumns.length > 0;
  protectInputs(job, file.folder, run.files);
  if (mistakes.length > 0) throw new ConfigError([...mistakes, ...(await mistakesInNames(job, run.signal))]);
  run.files.checkClaims();
  return job;
}

/** Throws if the job has no rows to start from. Such a config never means to replace a destination with nothing. */
export function requireRoots({ rows }: Job): void {
  if (rows.targets.length + rows.queries.length + rows.passthrough.length > 0 || rows.keepDisconnected) return;
  throw new ConfigError(
    'initial_targets: is missing. Say which rows to start from there or in "queries", or pass --row or --percent.',
  );
}
