import { createHash, randomUUID } from 'node:crypto';
import pLimit, { type LimitFunction } from 'p-limit';
import type { ConnectOptions, ServerEndpoint } from '../../../model/endpoint.js';
import { codeOf, DatabaseError } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { forCleanUp } from '../../sql/connecting.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import { connect } from '../connect.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { restoreCounters } from './restore-counters.js';
import { contentsOf, StagingDatabase } from './staging-database.js';

/** Drops something that a run made under a real name, unless `inUse` finds a row: another run may have come since. */
interface Undo {
  sql: string;
  inUse: string;
}

async function runUndo(session: MysqlSession, { sql, inUse }: Undo): Promise<void> {
  try {
    if ((await session.query(`${inUse} LIMIT 1`)).length === 0) await session.execute(sql);
  } catch (error) {
    // The run never came to make it.
    if (!/DENIED|NO_SUCH_TABLE/.test(codeOf(error) ?? '')) throw error;
  }
}

/** Owns what a run has on a destination, and cleans it up: the lock, the connections and the work tables. */
export class LoadResources {
  readonly database: string;
  readonly staging: StagingDatabase;
  /** Each is noted before its CREATE, whose answer may never arrive. */
  readonly undo: Undo[] = [];
  /** These existing tables get rows, so a failed load sets their counters back. */
  mergedInto: Table[] = [];
  /** This run made the database. */
  isNew = false;
  private readonly helpers: MysqlSession[] = [];
  private readonly idle: MysqlSession[] = [];
  private readonly limit: LimitFunction;
  /** Each connection takes one of these named locks, by which another can find it. */
  private readonly tags: string[] = [];
  private closed = false;
  private refusedHelper = false;

  constructor(
    readonly session: MysqlSession,
    private readonly endpoint: ServerEndpoint,
    private readonly options: ConnectOptions,
  ) {
    this.database = endpoint.database;
    this.staging = new StagingDatabase(endpoint.database);
    this.limit = pLimit(Math.max(1, options.concurrency - 1));
  }

  async lock(session = this.session): Promise<void> {
    const seconds = session.timeoutSeconds;
    // Every release takes this same name, so that they exclude each other. MySQL 9.6 has no MD5() to work it out.
    const name = quoteText(`db-subset:${createHash('md5').update(this.database).digest('hex')}`);
    if ((await session.number(`SELECT GET_LOCK(${name}, ${seconds}), ${this.newTag()}`)) === 1) return;
    throw new DatabaseError(
      `Another run is writing the destination, and was still at it after ${seconds} s. Try again later, or raise "timeout".`,
    );
  }

  willCreateDatabase(name: string): void {
    this.undo.push({
      sql: `DROP DATABASE IF EXISTS ${quote(name)}`,
      inUse: contentsOf(name),
    });
  }

  /** Drops what this run, or a killed one, left behind. The caller must have the lock. */
  async dropWorkTables(session = this.session): Promise<void> {
    await session.execute('SET foreign_key_checks = 0');
    const listed = await session.query(
      `SELECT table_name, table_type FROM information_schema.tables
       WHERE table_schema = ${quoteText(this.database)} AND left(table_name, ${WORK_PREFIX.length}) = '${WORK_PREFIX}'`,
    );
    // The catalog may compare without regard to case, and only the prefix in lower case is reserved.
    const found = listed.filter(([name]) => String(name).startsWith(WORK_PREFIX));
    for (const kind of ['VIEW', 'TABLE']) {
      const own = found.filter(([, type]) => (type === 'VIEW') === (kind === 'VIEW'));
      const names = own.map(([name]) => `${quote(this.database)}.${quote(String(name))}`);
      if (names.length > 0) await session.execute(`DROP ${kind} IF EXISTS ${names.join(', ')}`);
    }
    await this.staging.dropIfOurs(session);
  }

  /**
   * Does work on a further connection, so that indexes are built while other tables load. It returns false if it found
   * no connection for it.
   */
  inBackground(work: (session: MysqlSession) => Promise<void>): Promise<boolean> {
    return this.limit(async () => {
      if (this.closed) return true;
      const helper = this.idle.pop() ?? (await this.connectHelper());
      if (!helper) return false;
      await work(helper);
      this.idle.push(helper);
      return true;
    });
  }

  /** Ends the connections. After a failure it cleans up on a new one, as the others may be dead or busy. */
  async close(failed: boolean): Promise<void> {
    this.closed = true;
    await Promise.all([this.session, ...this.helpers].map((session) => session.close()));
    if (!failed) return;
    const { options, context } = forCleanUp(this.options, this.session.context);
    const session = await connect(this.endpoint, { ...options, side: 'destination', database: null }, context);
    try {
      // A statement outlives its closed connection, and would keep its locks.
      const [ids] = await session.query(`SELECT ${this.tags.map((tag) => `IS_USED_LOCK('${tag}')`).join(', ')}`);
      for (const id of ids) if (id !== null) await session.execute(`KILL ${id}`).catch(() => undefined);
      await this.lock(session);
      await this.dropWorkTables(session);
      for (const undo of this.undo.toReversed()) await runUndo(session, undo);
      await restoreCounters(session, this.database, this.mergedInto);
    } finally {
      await session.close();
    }
  }

  private async connectHelper(): Promise<MysqlSession | undefined> {
    if (this.options.concurrency === 1 || this.refusedHelper) return undefined;
    const options = { ...this.options, side: 'destination' as const };
    const helper = await connect(this.endpoint, options, this.session.context).catch(() => undefined);
    // The user may be allowed only one connection, and that one can do the work too.
    this.refusedHelper = !helper;
    if (helper) {
      helper.workNames = this.session.workNames;
      this.helpers.push(helper);
    }
    if (this.closed) await helper?.close();
    await helper?.execute(`SET foreign_key_checks = 0; DO ${this.newTag()}`);
    return helper;
  }

  private newTag(): string {
    this.tags.push(`db-subset:${randomUUID()}`);
    return `GET_LOCK('${this.tags.at(-1)}', 0)`;
  }
}
