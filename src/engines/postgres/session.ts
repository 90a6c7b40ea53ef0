import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import type { Context } from '../../model/context.js';
import { codeOf } from '../../model/errors.js';
import type { Table } from '../../model/schema.js';
import type { ReplicatingIdentity } from '../../model/source.js';
import type { CopyText, Row } from '../../model/values.js';
import { type Fault, ServerSession, type Side } from '../sql/session.js';
import { copyToClient, wholeLines } from './connection/copy-out.js';
import { announcedProcessId, destroySocket, isAlreadyBroken, singleStatement } from './connection/driver-hooks.js';
import { safeDetail } from './connection/safe-detail.js';
import { quoteText, selectSearchPath, VALUE_SETTINGS } from './quoter.js';

const DEADLOCK_TRIES = 10;
const DEADLOCK = '40P01';
const LOCK_NOT_AVAILABLE = '55P03';
const INSUFFICIENT_PRIVILEGE = '42501';

/** Any user may see that these rows exist. A slot stands for a replica that may be away for the moment. */
const REPLICA_STATE = "SELECT pg_last_wal_replay_lsn() - '0/0', EXISTS (SELECT FROM pg_stat_wal_receiver)";
const PRIMARY_STATE = `SELECT pg_current_wal_insert_lsn() - '0/0',
  EXISTS (SELECT FROM pg_stat_replication) OR EXISTS (SELECT FROM pg_replication_slots WHERE slot_type = 'physical')`;

/** Tells whether the server refused the statement itself, its data, or neither, by the class of the error's code. */
function kindOf({ code = '', position }: pg.DatabaseError): Fault['kind'] {
  if (/^(42|0A|3F)/.test(code) && code !== INSUFFICIENT_PRIVILEGE) return 'sql';
  // A position is given for what the parser refuses, such as a literal of the wrong type.
  if (code.startsWith('22') && position) return 'sql';
  return /^(2[2-3F]|3[89]|P0|HV|XX)/.test(code) ? 'data' : 'other';
}

/** This is one connection to a PostgreSQL server. Every value that it returns is text. */
export class PostgresSession extends ServerSession {
  /** These tables are being written. An error names a refused row by its key if its table is among them. */
  written: readonly Table[] = [];
  /** This records why the connection died, which a later statement's own error would not say. */
  private failure?: unknown;

  constructor(
    private readonly client: pg.Client,
    { side, context, timeoutSeconds }: { side: Side; context: Context; timeoutSeconds: number },
  ) {
    super(side, context, timeoutSeconds);
    client.on('error', (error) => {
      this.failure ??= error;
    });
    client.on('notice', ({ severity, message }) => {
      if (side === 'destination' && severity === 'WARNING' && message) context.warn(this.withUsersNames(message));
    });
  }

  /**
   * Starts the transaction. Its settings are local to it, as behind a pooler a session's would reach other clients.
   * `first` runs before the snapshot is taken, and so must be no query.
   */
  async begin(mode: string, extra: Record<string, string> = {}, first = ''): Promise<void> {
    const settings = {
      ...VALUE_SETTINGS,
      idle_in_transaction_session_timeout: '0',
      transaction_timeout: '0',
      row_security: 'off',
      jit: 'off',
      quote_all_identifiers: 'off',
      transform_null_equals: 'off',
      ...extra,
    };
    const values = Object.entries(settings).map(([name, value]) => `(${quoteText(name)}, ${quoteText(value)})`);
    // This makes the server drop a killed run's statement, and its locks, at once. Some platforms refuse it.
    values.push("('client_connection_check_interval', CASE WHEN version() ~* 'linux' THEN '1s' ELSE '0' END)");
    await this.execute(
      `BEGIN ${mode}; SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = '${Math.ceil(this.timeoutSeconds)}s';
       ${first}; SELECT set_config(name, value, true) FROM (VALUES ${values.join(', ')}) wanted (name, value)
       WHERE current_setting(name, true) IS NOT NULL; ${selectSearchPath(extra.search_path)}`,
    );
  }

  /** Makes the transaction's settings those of the connection, which must not go through a pooler. */
  async keepSettings(): Promise<void> {
    await this.execute(
      `SELECT set_config(name, current_setting(name), false) FROM pg_settings
       WHERE source = 'session' AND name !~ '^transaction_(isolation|read_only|deferrable)$'`,
    );
  }

  /** Runs exactly one statement, and returns its rows. */
  query(text: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    const config = singleStatement(text, parameters);
    return this.traced(text, async () => (await this.client.query<Row>(config)).rows);
  }

  /** Runs one statement, and leaves the transaction usable if it fails. `first` sets what holds for it alone. */
  async attempt(text: string, first = ''): Promise<Row[]> {
    await this.execute(`SAVEPOINT attempt; ${first}`);
    try {
      return await this.query(text);
    } finally {
      await this.execute('ROLLBACK TO attempt; RELEASE attempt');
    }
  }

  /** Runs a query, and returns its rows as objects whose values have their JSON types. */
  async records<T>(sql: string): Promise<T[]> {
    const [[json]] = await this.query(`SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found`);
    return JSON.parse(String(json));
  }

  /** Runs one or more statements. For a single one, it returns the number of rows that were affected. */
  execute(sql: string): Promise<number> {
    return this.traced(sql, async () => (await this.client.query(sql)).rowCount ?? 0);
  }

  /**
   * Runs statements that lock many tables. After a deadlock with a reader, it lets the reader through and tries again.
   */
  async executeAmongReaders(statements: string[]): Promise<void> {
    for (let tries = 1; statements.length > 0; tries++) {
      try {
        await this.execute(['SAVEPOINT locking', ...statements, 'RELEASE locking'].join(';\n'));
        return;
      } catch (error) {
        if (codeOf(error) !== DEADLOCK || tries === DEADLOCK_TRIES) throw error;
        await this.execute('ROLLBACK TO locking; RELEASE locking');
      }
    }
  }

  copyOut(select: string, unconverted = false): AsyncGenerator<CopyText> {
    return this.tracedStream(select, wholeLines(this.client.query(copyToClient(select, unconverted))));
  }

  /** Runs a COPY FROM STDIN, and returns the number of rows that the server says it stored. */
  copyIn(sql: string, chunks: AsyncIterable<Buffer>): Promise<number> {
    return this.traced(sql, async () => {
      const stream = this.client.query(copyStreams.from(sql));
      await pipeline(chunks, stream);
      return stream.rowCount;
    });
  }

  /** Returns what tells this database from others. Call it before `begin`, as one of its queries may fail. */
  async identify(): Promise<ReplicatingIdentity> {
    const started = 'extract(epoch FROM pg_postmaster_start_time())';
    const [[database, instance, replica]] = await this.query(
      `SELECT oid, ${started}, pg_is_in_recovery() FROM pg_database WHERE datname = current_database()`,
    );
    // Some hosted servers hide the cluster's identifier.
    const [cluster] = await this.query('SELECT system_identifier FROM pg_control_system()').catch(() => []);
    const databases = [`postgres:${instance}:${database}`, ...(cluster ? [`postgres:${cluster[0]}:${database}`] : [])];
    const [log] = await this.query(replica === 't' ? REPLICA_STATE : PRIMARY_STATE).catch(() => []);
    const replication = log?.[0] ? { position: String(log[0]), connected: log[1] === 't' } : undefined;
    return { databases, instance: replica === 't' ? undefined : String(instance), replication };
  }

  /** Tells whether the connection goes through a pooler, which greets its clients with a made-up process id. */
  async isPooled(): Promise<boolean> {
    return (await this.number('SELECT pg_backend_pid()')) !== announcedProcessId(this.client);
  }

  /** Closes the connection. The server rolls back an open transaction. */
  async close(): Promise<void> {
    this.shield();
    const timer = setTimeout(() => this.cut(), 500);
    await this.client.end().catch(() => undefined);
    clearTimeout(timer);
  }

  override explain(error: unknown): ReturnType<ServerSession['explain']> {
    return super.explain(isAlreadyBroken(error) ? (this.failure ?? error) : error);
  }

  protected cut(): void {
    destroySocket(this.client);
  }

  protected diagnose(error: unknown): Fault {
    const code = codeOf(error);
    if (!(error instanceof pg.DatabaseError) || /^(08|57P)/.test(code ?? '')) return { code, kind: 'connection' };
    if (code === LOCK_NOT_AVAILABLE) return { code, kind: 'lock' };
    if (/row-level security/.test(error.message)) {
      return { code, kind: 'other', detail: 'it would hide rows; use a role with BYPASSRLS, or exclude the table' };
    }
    if (/conflict with recovery/.test(error.message)) {
      return { code, kind: 'other', detail: 'turn on hot_standby_feedback, or raise max_standby_streaming_delay' };
    }
    return { code, kind: kindOf(error), detail: safeDetail(error, this.written) };
  }
}
