import type { Config } from '../config/config-shape.js';
import type { Plan } from '../explain/plan/types.js';
import type { Output } from '../files/output.js';
import { ConfigError } from '../model/errors.js';
import { requireRoots } from '../pipeline/job.js';
import type { Report } from '../pipeline/report.js';
import type { RunOptions } from '../pipeline/run.js';
import { withJob } from '../pipeline/with-job.js';
import type { Scan } from '../scan/types.js';
import { type DumpJobOptions, dumpJob } from './dump.js';
import { dumpNested } from './dump-nested.js';
import { loadJob } from './load.js';

export interface DumpOptions extends RunOptions, Omit<DumpJobOptions, 'format' | 'output'> {
  /** The format is `sql` (the default), `json`, `xml`, or a name from the config's `exporters`. */
  format?: string;
  /** The output is a file's path (`.gz` compresses), or a stream, which is left open. */
  output: Output;
  /** A `json` dump then has each root with its related rows inside, as DBcut writes it. */
  nested?: boolean;
}

/**
 * Cuts a subset and loads it into the destination, all or nothing.
 *
 * @example
 * const report = await subset({
 *   source: 'postgres://localhost/shop',
 *   destination: 'fixture.db',
 *   initial_targets: [{ table: 'customers', percent: 5 }],
 * });
 */
export async function subset(config: Config, options: RunOptions = {}): Promise<Report> {
  const { report } = await withJob(config, options, (job, run) => {
    requireRoots(job);
    return loadJob(job, {}, run);
  });
  return report;
}

/**
 * Cuts a subset and writes it as SQL, JSON or XML. The destination is not touched.
 *
 * @example
 * await dump(config, { format: 'sql', dialect: 'sqlite', output: 'fixture.sql.gz' });
 */
export async function dump(config: Config, { format = 'sql', ...options }: DumpOptions): Promise<Report> {
  const { report } = await withJob(config, options, (job, run) => {
    const { output, nested } = options;
    if (typeof output !== 'string' && typeof output?.write !== 'function') {
      throw new ConfigError('output: is missing. Give a file path or a writable stream.');
    }
    run.files.claim(output, 'output');
    requireRoots(job);
    if (nested && format === 'json') return dumpNested(job, output, run);
    return dumpJob(job, { ...options, format }, run);
  });
  return report;
}

/**
 * Counts the rows that `subset` would take, and tells how they come. Nothing is written.
 *
 * @example
 * const { tables, unmasked_columns } = await plan(config);
 */
export async function plan(config: Config, options: RunOptions = {}): Promise<Plan> {
  const { planJob } = await import('./plan.js');
  const { result } = await withJob(config, options, planJob);
  return result;
}

/**
 * Runs the walk and the masks, and lists the columns that would still hold personal data. Nothing is written.
 *
 * @example
 * const { findings } = await scan(config);
 * if (findings.length === 0) await subset(config);
 */
export async function scan(config: Config, options: RunOptions = {}): Promise<Scan> {
  const { scanJob } = await import('./scan.js');
  const { result } = await withJob(config, options, scanJob);
  return result;
}

/** Gives a module config its types. */
export function defineConfig(config: Config): Config {
  return config;
}
