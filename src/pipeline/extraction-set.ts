import { blursKeylessRows } from '../cache/blurs-keyless-rows.js';
import { JobCache } from '../cache/job-cache.js';
import { cacheKey, schemaDigest } from '../cache/key.js';
import type { Entry } from '../cache/read.js';
import type { Identity } from '../model/endpoint.js';
import type { Extraction } from '../model/extraction.js';
import type { Job, RowSettings } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { drawTree } from '../subset/compile/queries/tree.js';
import { type Compiled, compile } from './compile.js';
import { openSource } from './open-source.js';
import type { Run } from './run.js';
import { currentSourceIdentity } from './source-identity.js';
import { walkSource } from './walk-source.js';

/** One extraction to come, from the cache or from the source. */
export interface Part {
  compiled: Compiled;
  key: string;
  extract(): Promise<Extraction>;
}

export interface ExtractionSet {
  schema: Schema;
  identity: Identity;
  parts: Part[];
}

export interface ExtractionOptions {
  /** Each is cached on its own. Without `nesting`, the whole job may take their place as one part. */
  parts: RowSettings[];
  ordered: boolean;
  nesting?: boolean;
  /** The engine's own DDL. */
  native: boolean;
  /** No destination is written, so the source's identity need not be a current one. */
  dumping?: boolean;
}

/** What the cache has for some parts. `origin` is the source, unless the entries make it needless. */
interface Stock {
  parts: RowSettings[];
  hits: (Entry | undefined)[];
  origin: Source | Schema;
  schema: Schema;
}

/** Gets each of a job's extractions from the cache where it can, and else from the source. */
class Supplier {
  private readonly cache?: JobCache;
  private source?: Source;
  private stores: boolean;

  constructor(
    private readonly job: Job,
    private readonly wants: ExtractionOptions,
    private readonly run: Run,
  ) {
    this.cache = JobCache.of(job, run);
    this.stores = this.cache !== undefined;
  }

  async open(): Promise<ExtractionSet> {
    const { job, run } = this;
    const { parts, hits, origin, schema } = await this.chooseStock();
    // Checking the whole job first names each mistake by its place in the file.
    const whole = await compile(job.rows, origin, run);
    const currentDigest = hits.some(Boolean) ? schemaDigest(schema) : '';
    const ready: Part[] = [];
    for (const [at, settings] of parts.entries()) {
      const compiled = settings === job.rows ? whole : await compile(settings, origin, run);
      const entry = hits[at];
      const hit = entry && schemaDigest(entry.manifest.schema) === currentDigest ? entry : undefined;
      ready.push({ compiled, key: this.keyOf(settings), extract: () => this.extract(compiled, hit, schema) });
    }
    return { schema, parts: ready, identity: await this.identity(hits[0]) };
  }

  /** Parts that are to be united are kept apart only where that can be cached, and loses no row. */
  private async chooseStock(): Promise<Stock> {
    const { job, wants, cache } = this;
    if (wants.parts.length === 1 || wants.nesting) return this.stockFor(wants.parts);
    if (!cache) return this.stockFor([job.rows]);
    const whole = await cache.find(this.keyOf(job.rows), wants.native);
    if (whole && (await blursKeylessRows(job.rows, whole.manifest.schema))) {
      const { schema } = whole.manifest;
      return { parts: [job.rows], hits: [whole], origin: schema, schema };
    }
    const apart = await this.stockFor(wants.parts);
    const isPointless = !this.stores && !apart.hits.some(Boolean);
    if (isPointless || (await blursKeylessRows(job.rows, apart.schema))) return this.stockFor([job.rows]);
    return apart;
  }

  private async stockFor(parts: RowSettings[]): Promise<Stock> {
    const hits: Stock['hits'] = [];
    for (const settings of parts) hits.push(await this.cache?.find(this.keyOf(settings), this.wants.native));
    const digests = new Set(hits.map((entry) => entry && schemaDigest(entry.manifest.schema)));
    const stored = digests.size === 1 ? hits[0]?.manifest.schema : undefined;
    if (stored) return { parts, hits, origin: stored, schema: stored };
    const source = await this.openSource();
    return { parts, hits, origin: source, schema: source.schema };
  }

  private async openSource(): Promise<Source> {
    if (this.source) return this.source;
    const { cache, run } = this;
    this.source = await openSource(this.job, run);
    if (cache && !(await cache.folder.isWritable())) {
      run.warn(`The cache folder ${cache.folder.directory} cannot be written, so nothing is cached.`);
      this.stores = false;
    }
    return this.source;
  }

  private async identity(hit: Entry | undefined): Promise<Identity> {
    if (this.source) return this.source.identity;
    if (!hit) throw new Error('Neither the cache nor the source gave an identity');
    return this.wants.dumping ? hit.manifest.source : currentSourceIdentity(this.job, hit.manifest, this.run);
  }

  private keyOf(settings: RowSettings): string {
    return cacheKey(this.job.source(), settings, this.nests(settings));
  }

  /** A lone query is stored with what nesting needs, so that one entry serves `load` and `dumpjson`. */
  private nests(settings: RowSettings): boolean {
    return this.wants.nesting === true || (settings.queries.length === 1 && settings.targets.length === 0);
  }

  private async extract(compiled: Compiled, hit: Entry | undefined, schema: Schema): Promise<Extraction> {
    for (const [index, tree] of compiled.trees.entries()) {
      const query = this.job.rows.queries.indexOf(compiled.settings.queries[index]) + 1;
      this.run.emit({ type: 'tree', query, lines: drawTree(tree) });
    }
    return hit && this.cache ? this.cache.use(hit, schema) : this.readSource(compiled);
  }

  private async readSource(compiled: Compiled): Promise<Extraction> {
    const { source, wants, run } = this;
    if (!source) throw new Error('A part is neither cached nor has a source');
    const folder = this.stores ? this.cache?.folder : undefined;
    const created = Date.now();
    const earlierWarnings = run.warnings.length;
    // The schema is fetched while the walk runs.
    const native = wants.native ? source.nativeSchema() : undefined;
    native?.catch(() => undefined);
    // An entry must serve every output, whichever one this run wants.
    const choices = folder
      ? { ordered: true, nesting: this.nests(compiled.settings), eager: true }
      : { ordered: wants.ordered, nesting: wants.nesting, eager: !wants.nesting };
    const { extraction } = await walkSource(compiled, source, choices, run);
    await native;
    if (!folder) return extraction;
    const about = { key: this.keyOf(compiled.settings), created, warnings: run.warnings.slice(earlierWarnings) };
    return run.own(await folder.store(extraction, about, run.signal)).extraction(source.schema);
  }
}

/** Checks the job against the schema, and readies its extractions. The source is opened only if the cache lacks one. */
export async function openExtractionSet(job: Job, wants: ExtractionOptions, run: Run): Promise<ExtractionSet> {
  return new Supplier(job, wants, run).open();
}

/** The job cut into one part for each query, and one for its targets. Whole tables go with the first. */
export function queryByQuery(rows: RowSettings): RowSettings[] {
  const alone = { ...rows, targets: [], passthrough: [], keepDisconnected: false };
  const parts: RowSettings[] = rows.queries.map((query) => ({ ...alone, queries: [query] }));
  if (rows.targets.length > 0) parts.unshift({ ...alone, queries: [], targets: rows.targets });
  return parts.map((part, at) => (at === 0 ? { ...part, passthrough: rows.passthrough } : part));
}
