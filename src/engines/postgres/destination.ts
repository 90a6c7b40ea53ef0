import type { Context } from '../../model/context.js';
import type { ConnectOptions, Destination, Identity, Load, LoadPlan, ServerEndpoint } from '../../model/engine.js';
import { codeOf } from '../../model/errors.js';
import { emptySchema, type Table } from '../../model/schema.js';
import { forCleanUp, MissingDatabase } from '../sql/connecting.js';
import { countUpTo } from '../sql/select.js';
import { ConnectionLost } from '../sql/session.js';
import { readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { dialect } from './dialect.js';
import type { PostgresSession } from './session.js';
import { type DatabaseFacts, sourceDatabase } from './source-database.js';
import { PostgresLoad } from './write.js';

/** Any number would do, so long as every release uses the same. Advisory locks are per database. */
const TAKE_RUN_LOCK = 'SELECT pg_advisory_xact_lock(7371627365740)';

class PostgresDestination implements Destination {
  schema = emptySchema('postgres', 'public');
  identity?: Identity;
  private session?: PostgresSession;
  private load?: PostgresLoad;
  private source?: DatabaseFacts;
  private createdDatabase = false;

  constructor(
    private readonly endpoint: ServerEndpoint,
    private readonly options: ConnectOptions,
    private readonly context: Context,
  ) {}

  async open(): Promise<PostgresSession> {
    if (this.session) return this.session;
    this.session = await connect(this.endpoint, 'destination', this.options, this.context);
    this.identity = await this.session.identify();
    await this.session.begin('ISOLATION LEVEL READ COMMITTED', {
      check_function_bodies: 'off',
      client_min_messages: 'warning',
    });
    return this.session;
  }

  async claim(): Promise<void> {
    if (!this.session) await this.createDatabase();
    const session = await this.open();
    await session.execute(TAKE_RUN_LOCK);
    await this.inspect();
  }

  async inspect(): Promise<void> {
    const { session, load } = this;
    if (!session) return;
    if (!load?.committed) {
      this.schema = await readCatalog(session);
      return;
    }
    await session.begin('ISOLATION LEVEL REPEATABLE READ READ ONLY');
    // The catalog spells types and expressions by the search path, so a copy is read under that of its source.
    if (this.source) {
      const path = this.source.searchPath.map(dialect.quote).join(', ');
      await session.query("SELECT set_config('search_path', $1, true)", [path]);
    }
    this.schema = await readCatalog(session);
    await session.execute('ROLLBACK');
  }

  async countRows(table: Table, atMost?: number): Promise<number> {
    return (await this.open()).number(countUpTo(dialect.relation(table), atMost));
  }

  async begin(plan: LoadPlan): Promise<Load> {
    this.source = sourceDatabase(plan.create);
    this.load = new PostgresLoad(await this.open(), plan);
    await this.load.start();
    return this.load;
  }

  async close(): Promise<void> {
    await this.session?.close();
    if (!this.createdDatabase || this.load?.committed) return;
    // The run's own error matters more than this one, and an empty database harms nothing.
    await this.dropUnusedDatabase().catch(() => undefined);
  }

  private async createDatabase(): Promise<void> {
    try {
      await this.onServer('CREATE DATABASE', this.options, this.context);
      this.createdDatabase = true;
    } catch (error) {
      this.createdDatabase = error instanceof ConnectionLost;
      // Another run got there first.
      if (!['42P04', '23505'].includes(codeOf(error) ?? '')) throw error;
    }
  }

  /** A run that waited for this one may be filling the database by now. */
  private async dropUnusedDatabase(): Promise<void> {
    const { options, context } = forCleanUp(this.options, this.context);
    const session = await connect(this.endpoint, 'destination', options, context);
    try {
      await session.begin('ISOLATION LEVEL READ COMMITTED');
      await session.execute(TAKE_RUN_LOCK);
      const waiting = `pg_locks JOIN pg_database d ON d.oid = database
        WHERE datname = current_database() AND locktype = 'advisory' AND NOT granted`;
      if ((await readCatalog(session)).tables.length + (await session.number(`SELECT count(*) FROM ${waiting}`)) > 0)
        return;
    } finally {
      await session.close();
    }
    await this.onServer('DROP DATABASE', options, context);
  }

  private async onServer(command: string, options: ConnectOptions, context: Context): Promise<void> {
    const to = (database: string): Promise<PostgresSession> =>
      connect({ ...this.endpoint, database }, 'destination', options, context);
    const session = await to('postgres').catch(() => to('template1'));
    try {
      session.shield();
      await session.execute(`${command} ${dialect.quote(this.endpoint.database)}`);
    } finally {
      await session.close();
    }
  }
}

export async function openDestination(
  endpoint: ServerEndpoint,
  options: ConnectOptions,
  context: Context,
): Promise<Destination> {
  const destination = new PostgresDestination(endpoint, options, context);
  try {
    await destination.open();
  } catch (error) {
    if (error instanceof MissingDatabase) return destination;
    await destination.close();
    throw error;
  }
  return destination;
}
