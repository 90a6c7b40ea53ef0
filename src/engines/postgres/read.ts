import { availableParallelism } from 'node:os';
import { partsByColumn, partsOf } from '../../codec/keys.js';
import type { Constraint, Repertoire } from '../../model/constraint.js';
import type { Context } from '../../model/context.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Identity, ServerEndpoint } from '../../model/endpoint.js';
import { ConfigError } from '../../model/errors.js';
import type { KeyMatch, RowQuery } from '../../model/query.js';
import type { Column, Schema, Table } from '../../model/schema.js';
import { setApart } from '../../model/set-apart.js';
import {
  MigrationWaitingError,
  type Reader,
  type Source,
  type SourceOptions,
  type SourceSchema,
  type TableRead,
} from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { withSignal } from '../sql/connecting.js';
import type { Statement } from '../sql/dialect.js';
import { SqlSource } from '../sql/sql-source.js';
import { USER_SCHEMA } from './catalog/catalog-sql.js';
import { readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { coveredPeriods, dialect } from './dialect.js';
import { type DumpState, readDumpState, withState } from './native/dump-state.js';
import { READ_ONLY, readSchemaDump, type SchemaDump, tablesVersion } from './native/schema-dump.js';
import { withUnlockable } from './native/unlockable-tables.js';
import { withoutExcludedSchemas } from './native/without-excluded-schemas.js';
import { definitionsOf } from './native.js';
import { quoteText } from './quoter.js';
import { readConstraints } from './read/constraints.js';
import { readOwnSettings, SOURCE_DATE_STYLE } from './read/own-settings.js';
import { RowReader } from './read/row-reader.js';
import { decoderFor, holdsText, repertoireFor } from './read/server-encoding.js';
import { SourceAccess } from './read/source-access.js';
import { StorageExtensions } from './read/storage-extensions.js';
import type { PostgresSession } from './session.js';

/**
 * These settings give memory for an exact bitmap of a batch's rows, and no workers beyond the connections that
 * `concurrency` allows.
 */
const PLANNER = { work_mem: '32MB', max_parallel_workers_per_gather: '0' };
const SETTINGS = { ...PLANNER, ...SOURCE_DATE_STYLE };
const READABLE = `pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE ${USER_SCHEMA} AND has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE')`;

/** This is what `openSource` has opened and read by the time the source can be used. */
interface SourceParts {
  session: PostgresSession;
  endpoint: ServerEndpoint;
  options: SourceOptions;
  state: DumpState;
  access: SourceAccess;
  storage: StorageExtensions;
  /** Every connection that reads rows has these. */
  settings: Record<string, string>;
  rows: RowReader;
  schema: Schema;
  identity: Identity;
  /** This is the DDL, if it was read before the tables were locked. */
  earlyDump?: SchemaDump;
}

class PostgresSource extends SqlSource {
  readonly batchLimit = { keys: 100_000, bytes: 1_200_000 };
  override readonly spareReaders: number;
  private repertoire?: Promise<Repertoire | undefined>;
  private readonly readers: Promise<PostgresSession | undefined>[] = [];
  private readonly closing = new AbortController();
  private readonly session: PostgresSession;
  private readonly endpoint: ServerEndpoint;
  private readonly options: SourceOptions;
  private readonly state: DumpState;
  private readonly access: SourceAccess;
  private readonly storage: StorageExtensions;
  private readonly settings: Record<string, string>;
  private readonly rows: RowReader;
  private readonly earlyDump?: SchemaDump;

  constructor({
    session,
    endpoint,
    options,
    state,
    access,
    storage,
    settings,
    rows,
    schema,
    identity,
    earlyDump,
  }: SourceParts) {
    super(schema, identity, dialect);
    this.session = session;
    this.endpoint = endpoint;
    this.options = options;
    this.state = state;
    this.access = access;
    this.storage = storage;
    this.settings = settings;
    this.rows = rows;
    this.earlyDump = earlyDump;
    // One connection is pg_dump's. A pooler may have none to spare, and would make the asker wait.
    this.spareReaders = state.pooled ? 0 : Math.max(0, Math.min(options.concurrency - 2, availableParallelism() - 1));
  }

  release(): Promise<void> {
    return this.close();
  }

  async close(): Promise<void> {
    this.closing.abort();
    const sessions = [this.session, ...(await Promise.all(this.readers))];
    await Promise.all(sessions.map((session) => session?.close()));
  }

  override async openReader(): Promise<Reader | undefined> {
    if (this.readers.length >= this.spareReaders || this.closing.signal.aborted) return undefined;
    const { context } = this.session;
    const signal = AbortSignal.any([this.closing.signal, context.signal]);
    const options = { side: 'source', timeoutSeconds: this.options.timeoutSeconds } as const;
    const opening = connect(this.endpoint, options, withSignal(context, signal)).catch(() => undefined);
    this.readers.push(opening);
    const session = await opening;
    if (!session) return undefined;
    try {
      const sharing = `SET TRANSACTION SNAPSHOT ${quoteText(this.state.snapshot)}`;
      // It gives up on a lock at once, as the first connection holds them all and can do the read instead.
      await session.begin(READ_ONLY, { ...this.settings, lock_timeout: '100ms' }, sharing);
    } catch {
      return undefined;
    }
    return {
      batchLimit: this.batchLimit,
      select: (query) => this.rows.select(session, query),
    };
  }

  override select(query: RowQuery): AsyncIterable<Batch> {
    return this.rows.select(this.session, query);
  }

  override count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number> {
    return this.rows.count(this.session, query);
  }

  override check(query: RowQuery): Promise<void> {
    return this.rows.check(this.session, query);
  }

  override constraintsOf(tables: Table[]): Promise<Constraint[]> {
    return readConstraints(this.session, tables);
  }

  override repertoireOf(): Promise<Repertoire | undefined> {
    this.repertoire ??= repertoireFor(this.session, this.rows.encoding);
    return this.repertoire;
  }

  async missingRights(reads: TableRead[]): Promise<string[]> {
    return this.access.missingRights(reads);
  }

  protected override mayCount(table: Table): boolean {
    return super.mayCount(table) && this.access.mayCount(table);
  }

  /** A period matches where the rows that overlap it leave no gap, and then stands for itself. */
  override async matchEach(table: Table, match: KeyMatch): Promise<(Row | undefined)[]> {
    if (!match.period) return super.matchEach(table, match);
    const places = await this.session.query(
      coveredPeriods(table, match, partsByColumn(match.keys, match.columns.length)),
    );
    const covered = new Set(places.map(([place]) => Number(place) - 1));
    return match.keys.map((key, index) => (covered.has(index) ? partsOf(key) : undefined));
  }

  protected stream({ text }: Statement, columns: Column[]): AsyncIterable<Batch> {
    return this.rows.stream(this.session, text, columns);
  }

  protected attempt({ text }: Statement): Promise<Row[]> {
    return this.session.attempt(text);
  }

  override async storedBytes(): Promise<Map<Table, number>> {
    return new Map([...(await super.storedBytes()), ...this.storage.bytes]);
  }

  protected override sizesQuery(): string {
    return `SELECT nspname, relname, pg_table_size(c.oid) FROM ${READABLE} AND relkind = 'r' AND NOT relispartition`;
  }

  protected async readDefinitions(): Promise<DdlStatement[]> {
    const { endpoint, access, state, options, session } = this;
    if (state.pooled && !options.schemaSource) {
      throw new ConfigError(
        'schema_source: is missing. The source is behind a connection pooler, whose other clients pg_dump would disturb. ' +
          'Give a direct URL to the same database, or set "schema" to "portable" or "existing".',
      );
    }
    const context = withSignal(session.context, AbortSignal.any([this.closing.signal, session.context.signal]));
    const { dump, unlockable } =
      this.earlyDump ?? (await readSchemaDump({ endpoint, options, access, snapshot: state.snapshot }, context));

    const remote: string[] = [];
    const parse = (text: string): DdlStatement[] => definitionsOf(text, this.schema, (what) => remote.push(what));
    const definitions = unlockable
      ? withUnlockable(parse(dump), parse(unlockable.dump), unlockable.names)
      : parse(dump);
    if (remote.length > 0) session.context.notice(`Left out, as they reach other servers: ${remote.join(', ')}.`);
    const adapted = this.storage.adapt(definitions, session.context);
    return withState(withoutExcludedSchemas(adapted, access.excludedSchemas), state, session.context);
  }
}

/** A mistyped schema would let the config's names mean the tables of another. */
function checkSearchPath({ searchPath = [] }: ServerEndpoint, { schemas }: SourceAccess): void {
  if (searchPath.length === 0 || searchPath.some((name) => schemas.includes(name))) return;
  const [name] = searchPath;
  throw new ConfigError(
    `source: the database has no schema "${name}", which its URL names.${didYouMean(name, schemas)}`,
  );
}

/**
 * Locks the tables and takes the snapshot. To an older snapshot, a table that TRUNCATE or ALTER has rewritten looks
 * empty. The lock makes those statements wait, and waits for one that is under way. Returns the DDL if that comes first.
 */
async function beginSnapshot(
  session: PostgresSession,
  { settings, ...request }: Pick<SourceParts, 'endpoint' | 'options' | 'access' | 'settings'>,
): Promise<SchemaDump | undefined> {
  const version = request.options.definitionsFirst ? await tablesVersion(session) : undefined;
  const dump = version === undefined ? undefined : await readSchemaDump(request, session.context);
  await session.begin(READ_ONLY, settings, request.access.lockStatements());
  if (version === undefined || version === (await tablesVersion(session))) return dump;
  throw new MigrationWaitingError(
    "The source's tables keep changing as their DDL is read. Run again after the migration.",
  );
}

export async function openSource(endpoint: ServerEndpoint, options: SourceOptions, context: Context): Promise<Source> {
  const session = await connect(endpoint, { side: 'source', timeoutSeconds: options.timeoutSeconds }, context);
  try {
    const identity = await session.identify();
    const own = await readOwnSettings(session, endpoint.searchPath);
    const settings = own.searchPath ? { ...SETTINGS, search_path: own.searchPath } : SETTINGS;
    const access = await SourceAccess.read(session, options.excludedSchemas);
    const { excludedSchemas } = access;
    checkSearchPath(endpoint, access);
    const earlyDump = await beginSnapshot(session, { endpoint, options, access, settings });
    // Sequences move outside the snapshot. Read in this order, the copy's stand no lower than the catalog says.
    const catalog: SourceSchema = await readCatalog(session, excludedSchemas);
    if (endpoint.searchPath) catalog.searchPath = endpoint.searchPath;
    const schema = setApart(catalog, (table) => excludedSchemas.includes(table.schema));
    const storage = await StorageExtensions.read(session, schema);
    const state = await readDumpState(session, excludedSchemas);
    if (state.apart.length > 0) context.warn(`Not copied: ${state.apart.map(({ name }) => name).join('; ')}.`);
    const decoder = await decoderFor(session, own.encoding);
    if (decoder) {
      for (const column of schema.tables.flatMap((table) => table.columns.filter(holdsText))) {
        column.uncheckedText = true;
      }
    }
    const rows = new RowReader(own, decoder);
    return new PostgresSource({
      session,
      endpoint,
      options,
      state,
      access,
      storage,
      settings,
      rows,
      schema,
      identity,
      earlyDump,
    });
  } catch (error) {
    await session.close();
    throw error;
  }
}
