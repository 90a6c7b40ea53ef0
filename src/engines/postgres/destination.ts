import type { Context } from '../../model/context.js';
import type { Destination, Load, LoadPlan, Written } from '../../model/destination.js';
import type { ConnectOptions, Identity, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf, messageOf, SubsetError } from '../../model/errors.js';
import { excludedSchemaTest, type OpenOptions } from '../../model/exclusions.js';
import { emptySchema, type Table } from '../../model/schema.js';
import { forCleanUp, MissingDatabase, withSignal } from '../sql/connecting.js';
import { countUpTo } from '../sql/count.js';
import { ConnectionLost } from '../sql/session.js';
import { readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { dialect } from './dialect.js';
import { checkRights } from './host/check-rights.js';
import { NO_HOST, readHostFacts, restrictionOf } from './host/host-facts.js';
import { withoutHostDefinitions } from './host/without-host-definitions.js';
import {
  describeLocale,
  harmlessSettings,
  isSameLocale,
  localeOptions,
  missingSettings,
} from './load/database-likeness.js';
import { loadSearchPath, WRITE_SETTINGS } from './load/load-settings.js';
import { takeRunLock } from './load/run-lock.js';
import {
  DATABASE_FACTS,
  type DatabaseFacts,
  type Locale,
  type Settings,
  sourceDatabase,
} from './native/database-facts.js';
import { quoter } from './quoter.js';
import type { PostgresSession } from './session.js';
import { StagedLoad } from './stage/staged-load.js';
import { dropWorkSchemas } from './stage/work-schemas.js';

const TAKES_UP_ROOM = `SELECT relkind = 'p' OR pg_relation_size(c.oid) > 0
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2`;

const DUPLICATE_DATABASE = ['42P04', '23505'];

function connectTo(endpoint: ServerEndpoint, options: ConnectOptions, context: Context): Promise<PostgresSession> {
  return connect(endpoint, { side: 'destination', timeoutSeconds: options.timeoutSeconds }, context);
}

function beginWriting(session: PostgresSession): Promise<void> {
  return session.begin('ISOLATION LEVEL READ COMMITTED', WRITE_SETTINGS);
}

/** Tells whether the database has no tables, and no other run is waiting for its lock. */
async function isUnused(session: PostgresSession): Promise<boolean> {
  const { tables } = await readCatalog(session);
  const waiting = `pg_locks JOIN pg_database d ON d.oid = database
        WHERE datname = current_database() AND locktype = 'advisory' AND NOT granted`;
  const waitingRuns = await session.number(`SELECT count(*) FROM ${waiting}`);
  return tables.length === 0 && waitingRuns === 0;
}

class PostgresDestination implements Destination {
  schema = emptySchema('postgres', 'public');
  identity?: Identity;
  excludedSchemas: string[] = [];
  private session?: PostgresSession;
  private load?: StagedLoad;
  private source?: DatabaseFacts;
  private createdDatabase = false;
  private host = NO_HOST;

  constructor(
    private readonly endpoint: ServerEndpoint,
    private readonly options: OpenOptions,
    private readonly context: Context,
  ) {}

  get hostSchemas(): string[] {
    return this.host.schemas;
  }

  async open(): Promise<PostgresSession> {
    if (this.session) return this.session;
    this.session = await connectTo(this.endpoint, this.options, this.context);
    this.identity = await this.session.identify();
    await beginWriting(this.session);
    return this.session;
  }

  async claim(): Promise<void> {
    if (!this.session) await this.createDatabase();
    const session = await this.open();
    await dropWorkSchemas(session, () => beginWriting(session));
    await this.inspect();
  }

  async inspect(): Promise<void> {
    const { session, load } = this;
    if (!session) return;
    if (!load?.committed) {
      this.schema = await readCatalog(session);
      this.excludedSchemas = this.schema.namespaces.filter(excludedSchemaTest(this.options.excludedSchemas));
      const host = await readHostFacts(session);
      this.host = { ...host, schemas: [...host.schemas, ...this.excludedSchemas] };
      return;
    }
    await session.begin('ISOLATION LEVEL REPEATABLE READ READ ONLY');
    // The catalog prints types and expressions by the search path, so a copy is read under that of its source.
    if (this.source) {
      const path = this.source.searchPath.map(dialect.quote).join(', ');
      await session.query("SELECT set_config('search_path', $1, true)", [path]);
    }
    this.schema = await readCatalog(session);
    await session.execute('ROLLBACK');
  }

  async countRows(table: Table, atMost?: number): Promise<number> {
    const session = await this.open();
    const count = countUpTo(dialect.relation(table), atMost);
    const restriction = restrictionOf(this.host, table);
    if (!restriction || restriction.readable) return session.number(count);
    if (restriction.owned) {
      const [[rows]] = await session.attempt(
        count,
        `ALTER TABLE ${quoter.tableName(table)} NO FORCE ROW LEVEL SECURITY`,
      );
      return Number(rows);
    }
    // A table that cannot be read counts as filled if it takes up room. The check of rights then says what to grant.
    if (atMost !== 1) return session.number(count);
    const [[filled]] = await session.query(TAKES_UP_ROOM, [table.schema, table.name]);
    return filled === 't' ? 1 : 0;
  }

  async begin(wanted: LoadPlan, written: Written[]): Promise<Load> {
    const plan = { ...wanted, create: withoutHostDefinitions(wanted.create, this.host) };
    if (!this.host.superuser) {
      const reused = new Set(plan.reuse);
      await checkRights(await this.open(), {
        plan,
        written: written.map(({ table }) => table).filter((table) => reused.has(table)),
        isFilled: async (table) => (await this.countRows(table, 1)) > 0,
      });
    }
    this.source = sourceDatabase(plan.create);
    const settings = this.source ? await this.matchSource(this.source) : {};
    this.load = new StagedLoad(await this.open(), plan, {
      newSettings: settings,
      host: this.host,
      context: this.context,
      written,
      hasTables: this.schema.tables.some(({ schema }) => plan.create.namespaces.includes(schema)),
      isNewDatabase: this.createdDatabase,
      concurrency: this.options.concurrency,
      openHelper: (signal) => this.openHelper(signal),
    });
    await this.load.start();
    return this.load;
  }

  async close(): Promise<void> {
    // The run's own error matters more than one from here, and a gap in a sequence harms nothing.
    await this.load?.abandon().catch(() => undefined);
    await this.session?.close();
    // The next run drops what this one cannot.
    if (this.load?.leavesWork) await this.dropWork().catch(() => undefined);
    if (!this.createdDatabase || this.load?.committed) return;
    // The run's own error matters more than this one, and an empty database harms nothing.
    await this.dropUnusedDatabase().catch(() => undefined);
  }

  private async openHelper(signal: AbortSignal): Promise<PostgresSession> {
    const context = withSignal(this.context, AbortSignal.any([signal, this.context.signal]));
    const helper = await connectTo(this.endpoint, this.options, context);
    await beginWriting(helper);
    await helper.execute(loadSearchPath(this.source));
    return helper;
  }

  private async dropWork(): Promise<void> {
    const { options, context } = forCleanUp(this.options, this.context);
    const session = await connectTo(this.endpoint, options, context);
    try {
      await beginWriting(session);
      await dropWorkSchemas(session, () => beginWriting(session));
    } finally {
      await session.close();
    }
  }

  /** Makes a new database like the source, and says how any other differs. Returns the settings that it is to get. */
  private async matchSource(source: DatabaseFacts): Promise<Settings> {
    const session = await this.open();
    const [{ own, version }] = await session.records<{ own: DatabaseFacts; version: number }>(
      `SELECT ${DATABASE_FACTS} AS own, current_setting('server_version_num')::int AS version`,
    );
    const isNew = this.createdDatabase && this.schema.tables.length === 0;
    if (!isSameLocale(source.locale, own.locale)) {
      const difference =
        `The destination has ${describeLocale(own.locale)}, and the source ${describeLocale(source.locale)}, ` +
        'so text may sort and change case otherwise.';
      if (isNew) await this.recreateWithLocale(source.locale, version, difference);
      else this.context.notice(`${difference} A database that a run creates is made like the source.`);
    }
    const missing = missingSettings(source, own).filter(({ value }) => !isNew || value === null);
    if (missing.length > 0) {
      const names = missing.map(({ name }) => name).join(', ');
      this.context.notice(
        `The destination lacks these settings of the source database: ${names}. ALTER DATABASE sets them.`,
      );
    }
    return isNew ? harmlessSettings(source) : {};
  }

  /**
   * Drops the new database and creates it with the source's locale. A locale cannot be altered, and is known only after
   * the database had to be claimed.
   */
  private async recreateWithLocale(locale: Locale, version: number, difference: string): Promise<void> {
    await this.session?.close();
    this.session = undefined;
    let refusal = 'Another run is waiting for it.';
    let isLikeSource = false;
    try {
      if (await this.dropUnusedDatabase()) {
        await this.createDatabase(localeOptions(locale, version));
        isLikeSource = true;
      }
    } catch (error) {
      this.context.signal.throwIfAborted();
      refusal = messageOf(error);
    }
    await this.open().catch((error: unknown) => {
      if (!(error instanceof MissingDatabase)) throw error;
    });
    await this.claim();
    if (this.schema.tables.length > 0) throw new SubsetError('Another run has filled the new destination. Run again.');
    if (!isLikeSource) this.context.warn(`${difference} It could not be made like the source. ${refusal}`);
  }

  private async createDatabase(clauses = ''): Promise<void> {
    try {
      await this.onServer(
        `CREATE DATABASE ${dialect.quote(this.endpoint.database)} ${clauses}`,
        this.options,
        this.context,
      );
      this.createdDatabase = true;
    } catch (error) {
      // The server may have carried out the statement before the connection was lost.
      this.createdDatabase = error instanceof ConnectionLost;
      // Another run got there first.
      if (!DUPLICATE_DATABASE.includes(codeOf(error) ?? '')) throw error;
    }
  }

  /** Drops the database unless a run that waited for this one may be filling it. Returns whether it was dropped. */
  private async dropUnusedDatabase(): Promise<boolean> {
    const { options, context } = forCleanUp(this.options, this.context);
    const session = await connectTo(this.endpoint, options, context);
    try {
      await session.begin('ISOLATION LEVEL READ COMMITTED');
      await takeRunLock(session);
      if (!(await isUnused(session))) return false;
    } finally {
      await session.close();
    }
    await this.onServer(`DROP DATABASE ${dialect.quote(this.endpoint.database)}`, options, context);
    return true;
  }

  /** Runs a command from a maintenance database, as CREATE DATABASE and DROP DATABASE need. */
  private async onServer(command: string, options: ConnectOptions, context: Context): Promise<void> {
    const to = (database: string): Promise<PostgresSession> =>
      connectTo({ ...this.endpoint, database }, options, context);
    const session = await to('postgres').catch(() => to('template1'));
    try {
      session.shield();
      await session.execute(command);
    } finally {
      await session.close();
    }
  }
}

export async function openDestination(
  endpoint: ServerEndpoint,
  options: OpenOptions,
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
