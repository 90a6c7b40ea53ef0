import type { Config } from '../config/config-shape.js';
import type { Job } from '../model/job.js';
import { jobFrom } from './job.js';
import type { Report } from './report.js';
import { Run, type RunOptions } from './run.js';

/** Runs one library call. Relative paths in the config start at the working folder. */
export async function withJob<T>(
  config: Config,
  options: RunOptions,
  work: (job: Job, run: Run) => Promise<T>,
): Promise<{ result: T; report: Report }> {
  const run = new Run({ signal: options.signal, onProgress: options.onProgress });
  const result = await run.perform(async () => {
    const job = await jobFrom({ content: config, folder: process.cwd() }, {}, run);
    return work(job, run);
  });
  return { result, report: run.report() };
}
