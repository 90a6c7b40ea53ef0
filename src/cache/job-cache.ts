import { ConfigError } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import type { Run } from '../pipeline/run.js';
import { CacheFolder } from './cache-folder.js';
import { isCacheable } from './key.js';
import { whyOutdated } from './outdated.js';
import type { Entry } from './read.js';

function describeAge(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** An entry from a clock that was ahead must expire too. */
function ageOf(entry: Entry): number {
  return Math.abs(Date.now() - entry.manifest.created) / 1000;
}

/** The cache as one job sees it: which entries may serve it, and what the user is told of them. */
export class JobCache {
  private constructor(
    readonly folder: CacheFolder,
    private readonly job: Job,
    private readonly run: Run,
  ) {}

  /** The result is undefined if the job has no cache, or cannot use one. */
  static of(job: Job, run: Run): JobCache | undefined {
    const { cache, rows } = job;
    if (!cache) return undefined;
    if (rows.mask.rules.length > 0 && rows.mask.secret === undefined) {
      throw new ConfigError(
        'mask_secret: is missing, and the cache needs it to give the same values in every run. Set it, or use --no-cache.',
      );
    }
    if (isCacheable(rows)) return new JobCache(new CacheFolder(cache.directory), job, run);
    run.notice('The cache is not used, as it cannot tell when a function in the config changes.');
    return undefined;
  }

  /** Finds an entry that may serve. With `native`, it must hold the engine's own DDL. */
  async find(key: string, native: boolean): Promise<Entry | undefined> {
    const { job, run } = this;
    const entry = job.cache?.refresh ? undefined : await this.folder.open(key);
    if (!entry) return undefined;
    run.own(entry);
    if (ageOf(entry) > (job.cache?.maxAgeSeconds ?? 0)) return undefined;
    if (native && !entry.manifest.definitions) return undefined;
    const fault = entry.version === 1 ? whyOutdated(entry.manifest, job.rows) : undefined;
    if (fault === undefined) return entry;
    run.notice(`A cache entry is not used, as it comes from an earlier release, in which ${fault}.`);
    return undefined;
  }

  /** Announces a hit, and gives its rows. */
  use(entry: Entry, schema: Schema): Extraction {
    const { run } = this;
    const age = Math.floor(ageOf(entry));
    run.cacheAge = Math.max(run.cacheAge ?? 0, age);
    run.notice(
      `Using rows from the cache, read from the source ${describeAge(age)} ago. --force-refresh reads them anew.`,
    );
    for (const warning of entry.manifest.warnings) run.warn(warning);
    return entry.extraction(schema);
  }
}
