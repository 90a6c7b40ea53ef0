import type { Context } from '../model/context.js';
import type { Engine } from '../model/engine.js';
import { ConfigError } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { CacheSettings, Job, RowSettings } from '../model/job.js';
import type { EngineName, Schema } from '../model/schema.js';
import { CacheFolder } from './cache-folder.js';
import type { Entry } from './entry.js';
import { isCacheable } from './key.js';
import { whyOutdated } from './outdated.js';

/** The cache needs this much of a run. */
export interface CacheContext extends Context {
  readonly warnings: readonly string[];
  /** This is the age in seconds of the oldest entry that was used. */
  cacheAge?: number;
  own<T extends { close(): unknown }>(resource: T): T;
}

export interface CacheTools {
  context: CacheContext;
  loadEngine(name: EngineName): Promise<Engine>;
}

function describeAge(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${Math.round(seconds / 3600)} h`;
}

/** Returns an entry's age in seconds. One from a clock that was ahead must expire too. */
function ageOf(entry: Entry): number {
  return Math.abs(Date.now() - entry.manifest.created) / 1000;
}

/** This is the cache as one job sees it. It decides which entries may serve the job, and tells the user of them. */
export class JobCache {
  readonly folder: CacheFolder;

  private constructor(
    private readonly settings: CacheSettings,
    private readonly rows: RowSettings,
    private readonly tools: CacheTools,
  ) {
    this.folder = new CacheFolder(settings.directory);
  }

  /** Returns undefined if the job has no cache, or cannot use one. */
  static of({ cache, rows }: Job, tools: CacheTools): JobCache | undefined {
    if (!cache) return undefined;
    if (rows.mask.rules.length > 0 && rows.mask.secret === undefined) {
      throw new ConfigError(
        'mask_secret: is missing, and the cache needs it to give the same values in every run. Set it, or use --no-cache.',
      );
    }
    if (isCacheable(rows)) return new JobCache(cache, rows, tools);
    tools.context.notice('The cache is not used, as it cannot tell when a function in the config changes.');
    return undefined;
  }

  /** Finds an entry that may serve. With `native`, it must hold the engine's own DDL. */
  async find(key: string, native: boolean): Promise<Entry | undefined> {
    if (this.settings.refresh) return undefined;
    const entry = await this.folder.open(key);
    if (!entry) return undefined;
    this.tools.context.own(entry);
    if (ageOf(entry) > this.settings.maxAgeSeconds) return undefined;
    if (native && !entry.manifest.definitions) return undefined;
    if (entry.version === 1 && (await this.isOutdated(entry))) return undefined;
    return entry;
  }

  /** Announces a hit, repeats the warnings of the run that stored it, and returns its rows. */
  use(entry: Entry, schema: Schema): Extraction {
    const { context } = this.tools;
    const age = Math.floor(ageOf(entry));
    context.cacheAge = Math.max(context.cacheAge ?? 0, age);
    context.notice(
      `Using rows from the cache, read from the source ${describeAge(age)} ago. --force-refresh reads them anew.`,
    );
    for (const warning of entry.manifest.warnings) context.warn(warning);
    return entry.extraction(schema);
  }

  private async isOutdated({ manifest }: Entry): Promise<boolean> {
    const { context, loadEngine } = this.tools;
    const fault = whyOutdated(manifest, this.rows, await loadEngine(manifest.schema.engine));
    if (fault === undefined) return false;
    context.notice(`A cache entry is not used, as it comes from an earlier release, in which ${fault}.`);
    return true;
  }
}
