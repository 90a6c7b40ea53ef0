import type { ClientEnvironment, Endpoint, Identity } from '../model/endpoint.js';
import type { Extraction } from '../model/extraction.js';
import type { Job, RowSettings } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import { MigrationWaitingError, type Source } from '../model/source.js';
import { blursKeylessRows } from './blurs-keyless-rows.js';
import type { Entry } from './entry.js';
import { type CacheTools, JobCache } from './job-cache.js';
import { cacheKey, schemaDigest } from './key.js';

/** These options say what an output needs of a job's extractions. */
export interface ExtractionOptions {
  /** Each part is cached on its own. Without `nesting`, the whole job may take their place as one part. */
  parts: RowSettings[];
  /** The rows must come in key order. */
  ordered: boolean;
  /** The output nests rows under their roots. */
  nesting?: boolean;
  /** The output needs the engine's own DDL. */
  native: boolean;
  /** See `SourceOptions`. */
  definitionsFirst?: boolean;
}

export interface ExtractionTools extends CacheTools {
  openSource(): Promise<Source>;
  clientEnvironmentOf(endpoint: Endpoint): ClientEnvironment;
}

/** A part is a job, or one of its queries, and gives one extraction. */
export interface Part {
  settings: RowSettings;
  key: string;
  /** This is the cache's entry for the part, if it has one that may serve. */
  entry?: Entry;
}

/** This is what the cache has for a job. */
export interface Lookup {
  parts: Part[];
  schema: Schema;
  /** The source is absent if entries serve every part. */
  source?: Source;
  /** This is the source's identity, if the look-up has opened the source. */
  identity?: Identity;
}

/** A function of this type walks the source for a part that the cache lacks, and returns its masked rows. */
export type OnMiss = (
  source: Source,
  options: { ordered: boolean; nesting?: boolean; eager: boolean },
) => Promise<Extraction>;

/** Returns the schema of the parts' entries, if every part has an entry and they all agree on it. */
function storedSchemaOf(parts: Part[]): Schema | undefined {
  const digests = new Set(parts.map(({ entry }) => entry && schemaDigest(entry.manifest.schema)));
  return digests.size === 1 ? parts[0].entry?.manifest.schema : undefined;
}

/**
 * Holds the hit-or-miss policy. Each of a job's extractions comes from the cache where it can, and else from the
 * source. For a job without a cache, every part is a miss and nothing is stored.
 */
export class ExtractionSet {
  private readonly cache?: JobCache;
  private source?: Source;
  private isFolderWritable = true;

  constructor(
    private readonly job: Job,
    private readonly options: ExtractionOptions,
    private readonly tools: ExtractionTools,
  ) {
    this.cache = JobCache.of(job, tools);
  }

  /**
   * Looks up each part, and opens the source only if the cache lacks one. Parts that will be united are kept apart
   * only where they can be cached, and where their union loses no row.
   */
  async lookUp(): Promise<Lookup> {
    const { job, options } = this;
    if (options.parts.length === 1 || options.nesting) return this.lookUpParts(options.parts);
    if (!this.cache) return this.lookUpParts([job.rows]);

    const whole = await this.findPart(job.rows);
    const storedSchema = whole.entry?.manifest.schema;
    if (storedSchema && (await blursKeylessRows(job.rows, storedSchema))) {
      return { parts: [whole], schema: storedSchema };
    }

    const apart = await this.lookUpParts(options.parts);
    const usesCache = this.isFolderWritable || apart.parts.some(({ entry }) => entry);
    if (usesCache && !(await blursKeylessRows(job.rows, apart.schema))) return apart;
    return this.lookUpParts([job.rows]);
  }

  /** Returns a part's rows: its entry's if that has the look-up's schema, and else those that `onMiss` reads. */
  async extract(part: Part, { schema }: Lookup, onMiss: OnMiss): Promise<Extraction> {
    const { cache, source, options } = this;
    if (cache && part.entry && schemaDigest(part.entry.manifest.schema) === schemaDigest(schema)) {
      return cache.use(part.entry, schema);
    }
    if (!source) throw new Error('A part is neither cached nor has a source');
    if (cache && this.isFolderWritable) return this.readAndStore(part, { cache, source }, onMiss);
    const { ordered, nesting } = options;
    return this.withNativeSchema(source, () => onMiss(source, { ordered, nesting, eager: !nesting }));
  }

  private async readAndStore(
    { settings, key }: Part,
    { cache, source }: { cache: JobCache; source: Source },
    onMiss: OnMiss,
  ): Promise<Extraction> {
    const { context } = this.tools;
    const created = Date.now();
    const earlierWarnings = context.warnings.length;
    // An entry must serve every output, whichever one this run wants.
    const options = { ordered: true, nesting: this.nests(settings), eager: true };
    const extraction = await this.withNativeSchema(source, () => onMiss(source, options));
    // A hit could not test the masks again, and an output that has the broken constraint must refuse them.
    if (extraction.breaches?.length) return extraction;
    const warnings = context.warnings.slice(earlierWarnings);
    const entry = await cache.folder.store(extraction, { key, created, warnings }, context.signal);
    return context.own(entry).extraction(source.schema);
  }

  /** Fetches the engine's own DDL while the walk runs, if the output needs it. The source keeps the result. */
  private async withNativeSchema(source: Source, walk: () => Promise<Extraction>): Promise<Extraction> {
    const native = this.options.native ? source.nativeSchema() : undefined;
    let waiting: MigrationWaitingError | undefined;
    // A failure is thrown below, and must not count as unhandled until then. Closing the source ends a futile walk.
    native?.catch(async (error: unknown) => {
      if (!(error instanceof MigrationWaitingError)) return;
      waiting = error;
      await source.close();
    });
    const extraction = await walk().catch((error: unknown) => {
      throw waiting ?? error;
    });
    await native;
    return extraction;
  }

  private async lookUpParts(list: RowSettings[]): Promise<Lookup> {
    const parts: Part[] = [];
    for (const settings of list) parts.push(await this.findPart(settings));
    const storedSchema = storedSchemaOf(parts);
    if (storedSchema) return { parts, schema: storedSchema, identity: this.source?.identity };
    const source = await this.openSource();
    return { parts, schema: source.schema, source, identity: source.identity };
  }

  private async findPart(settings: RowSettings): Promise<Part> {
    const source = this.job.source();
    const environment = this.tools.clientEnvironmentOf(source);
    const key = cacheKey({ source, environment, rows: settings, nesting: this.nests(settings) });
    return { settings, key, entry: await this.cache?.find(key, this.options.native) };
  }

  private async openSource(): Promise<Source> {
    if (this.source) return this.source;
    const { cache, tools } = this;
    this.source = await tools.openSource();
    if (cache && !(await cache.folder.isWritable())) {
      tools.context.warn(`The cache folder ${cache.folder.directory} cannot be written, so nothing is cached.`);
      this.isFolderWritable = false;
    }
    return this.source;
  }

  /** A lone query is stored with what nesting needs, so that one entry serves both `load` and `dumpjson`. */
  private nests(settings: RowSettings): boolean {
    return this.options.nesting === true || (settings.queries.length === 1 && settings.targets.length === 0);
  }
}
