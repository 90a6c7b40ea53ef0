import { availableParallelism } from 'node:os';
import { partsByColumn, partsOf } from '../../codec/keys.js';
import type { Context } from '../../model/context.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Identity, ServerEndpoint } from '../../model/endpoint.js';
import { ConfigError } from '../../model/errors.js';
import type { KeyMatch, RowQuery } from '../../model/query.js';
import type { Column, Schema, Table } from '../../model/schema.js';
import type { Reader, Source, SourceOptions } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { serverOf, withSignal } from '../sql/connecting.js';
import type { Statement } from '../sql/dialect.js';
import { SqlSource } from '../sql/sql-source.js';
import { USER_SCHEMA } from './catalog/catalog-sql.js';
import { readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { coveredPeriods, dialect } from './dialect.js';
import { type DumpState, readDumpState, withState } from './native/dump-state.js';
import { dumpSchema } from './native/pg-dump.js';
import { definitionsOf } from './native.js';
import { quoteText } from './quoter.js';
import { readOwnSettings, SOURCE_DATE_STYLE } from './read/own-settings.js';
import { RowReader } from './read/row-reader.js';
import { decoderFor, holdsText } from './read/server-encoding.js';
import type { PostgresSession } from './session.js';

const READ_ONLY = 'ISOLATION LEVEL REPEATABLE READ READ ONLY';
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
  rows: RowReader;
  schema: Schema;
  identity: Identity;
}

class PostgresSource extends SqlSource {
  readonly batchLimit = { keys: 100_000, bytes: 1_200_000 };
  override readonly spareReaders: number;
  private readonly readers: Promise<PostgresSession | undefined>[] = [];
  private readonly closing = new AbortController();
  private readonly session: PostgresSession;
  private readonly endpoint: ServerEndpoint;
  private readonly options: SourceOptions;
  private readonly state: DumpState;
  private readonly rows: RowReader;

  constructor({ session, endpoint, options, state, rows, schema, identity }: SourceParts) {
    super(schema, identity, dialect);
    this.session = session;
    this.endpoint = endpoint;
    this.options = options;
    this.state = state;
    this.rows = rows;
    // One connection is pg_dump's. A pooler may have none to spare, and would make the asker wait.
    this.spareReaders = state.pooled ? 0 : Math.max(0, Math.min(options.concurrency - 2, availableParallelism() - 1));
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
      await session.begin(READ_ONLY, { ...SETTINGS, lock_timeout: '100ms' }, sharing);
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

  protected override sizesQuery(): string {
    return `SELECT nspname, relname, pg_table_size(c.oid) FROM ${READABLE} AND relkind = 'r' AND NOT relispartition`;
  }

  protected async readDefinitions(): Promise<DdlStatement[]> {
    const { state, options, session } = this;
    if (state.pooled && !options.schemaSource) {
      throw new ConfigError(
        'schema_source: is missing. The source is behind a connection pooler, whose other clients pg_dump would disturb. ' +
          'Give a direct URL to the same database, or set "schema" to "portable" or "existing".',
      );
    }
    const endpoint = options.schemaSource ? serverOf(options.schemaSource) : this.endpoint;
    const signal = AbortSignal.any([this.closing.signal, session.context.signal]);
    // Another way in may lead to another server, such as the primary, which does not know the snapshot.
    const snapshot = options.schemaSource ? undefined : state.snapshot;
    const dump = await dumpSchema(endpoint, { snapshot, timeoutSeconds: options.timeoutSeconds, signal });

    const remote: string[] = [];
    const definitions = definitionsOf(dump, this.schema, (what) => remote.push(what));
    if (remote.length > 0) session.context.notice(`Left out, as they reach other servers: ${remote.join(', ')}.`);
    return withState(definitions, state, session.context);
  }
}

/**
 * Locks the tables and takes the snapshot. To an older snapshot, a table that TRUNCATE or ALTER has rewritten looks
 * empty. The lock makes those statements wait, and waits for one that is under way.
 */
async function beginSnapshot(session: PostgresSession): Promise<void> {
  const [[names]] = await session.query(
    `SELECT string_agg(format('ONLY %I.%I', nspname, relname), ', ') FROM ${READABLE} AND relkind IN ('r', 'p')`,
  );
  const lock = names === null ? '' : `LOCK TABLE ${names} IN ACCESS SHARE MODE`;
  await session.begin(READ_ONLY, SETTINGS, lock);
}

export async function openSource(endpoint: ServerEndpoint, options: SourceOptions, context: Context): Promise<Source> {
  const session = await connect(endpoint, { side: 'source', timeoutSeconds: options.timeoutSeconds }, context);
  try {
    const identity = await session.identify();
    const settings = await readOwnSettings(session);
    await beginSnapshot(session);
    // Sequences move outside the snapshot. Read in this order, the copy's stand no lower than the catalog says.
    const schema = await readCatalog(session);
    const state = await readDumpState(session);
    if (state.apart.length > 0) context.warn(`Not copied: ${state.apart.map(({ name }) => name).join('; ')}.`);
    const decoder = await decoderFor(session, settings.encoding);
    if (decoder) {
      for (const column of schema.tables.flatMap((table) => table.columns.filter(holdsText))) {
        column.uncheckedText = true;
      }
    }
    const rows = new RowReader(settings, decoder);
    return new PostgresSource({ session, endpoint, options, state, rows, schema, identity });
  } catch (error) {
    await session.close();
    throw error;
  }
}
