import { Readable } from 'node:stream';
import type { Connection, QueryOptions, ResultSetHeader } from 'mysql2';
import type { Context } from '../../model/context.js';
import { codeOf, messageOf } from '../../model/errors.js';
import { BATCH_BYTES, BATCH_ROWS, type Row } from '../../model/values.js';
import { ConnectionLost, type Fault, ServerSession, type Side } from '../sql/session.js';
import { onPackets, socketOf, watchWarnings } from './connection/driver-hooks.js';
import { pinnedSettings, RESTRICTED_SETTINGS, type Settings } from './connection/pinned-settings.js';
import type { Packet, RawRow } from './packets.js';
import { LOAD_MODE, quoteText } from './quoter.js';

const BAD_SQL =
  /^ER_(PARSE_ERROR|SYNTAX_ERROR|BAD_FIELD|NO_SUCH_TABLE|SP_DOES_NOT_EXIST|NON_UNIQ|OPERAND_COLUMNS|WRONG_PARAM|INVALID_GROUP|CANT_AGGREGATE|UNKNOWN_|ILLEGAL_PARAMETER|FUNC_INEXISTENT)/;
const LOST = /^(PROTOCOL_|E[A-Z]+$|ER_(CONNECTION_KILLED|SERVER_SHUTDOWN))/;
/** This is the longest timeout that the servers take everywhere. */
const A_LONG_TIME = 2_147_483;
/** The driver's own conversions round, shift and parse, so every value is taken as bytes. */
const RAW = { rowsAsArray: true, typeCast: false };
/**
 * By default MariaDB scans the whole table for a list of over 32,000 keys, and fetches the rows that an index finds
 * in the index's order, not the table's.
 */
const LOOKUPS =
  '/*M!100509 optimizer_max_sel_arg_weight = 1000000, */ ' +
  "/*M!100300 optimizer_switch = 'mrr=on', mrr_buffer_size = 8388608, */ sql_buffer_result = 0";

const NOTED_SETTINGS = [
  'version',
  'max_allowed_packet',
  'sql_mode',
  'time_zone',
  'system_time_zone',
  'lower_case_table_names',
  'div_precision_increment',
  'sql_require_primary_key',
  'innodb_force_primary_key',
];

/** Returns a message about a duplicate without the value that it quotes, unless that is the row's primary key. */
export function withoutEntry(message: string): string {
  if (/ for key '([^']*\.)?PRIMARY'$/.test(message)) return message;
  return message.replace(/(Duplicate entry|record) '[\s\S]*' (for key|would lead)/, '$1 $2');
}

/** This is one connection, with settings that make it behave alike on every server. */
export class MysqlSession extends ServerSession {
  mariadb = false;
  packetBytes = 0;
  /** These are some of the settings that the session began with, which are those that the server's own client gets. */
  initialSettings: Settings = {};
  /** This user or server does not let a session change the pinned settings with these names. */
  readonly unpinned: string[] = [];
  /** The last stream ended with this many warnings. */
  streamWarnings = 0;
  /** A query on a dead connection may never settle by itself, so these callbacks reject the pending ones. */
  private readonly waiting = new Set<(error: unknown) => void>();
  private failure?: unknown;

  constructor(
    private readonly connection: Connection,
    { side, context, timeoutSeconds }: { side: Side; context: Context; timeoutSeconds: number },
  ) {
    super(side, context, timeoutSeconds);
    connection.on('error', (error) => this.fail(error));
  }

  /** The driver's own time limit ends with the server's first byte, so this one covers the whole login. */
  async open(): Promise<void> {
    const timer = setTimeout(() => this.cut('timeout expired'), this.timeoutSeconds * 1000);
    try {
      await this.settle<void>((done) => this.connection.connect((error) => done(error, undefined)));
      await this.configure();
    } finally {
      clearTimeout(timer);
    }
  }

  private async configure(): Promise<void> {
    const pinned = pinnedSettings(this.side);
    const names = [...new Set([...NOTED_SETTINGS, ...Object.keys(pinned)])].map(quoteText).join(', ');
    const variables = await this.query(`SHOW SESSION VARIABLES WHERE variable_name IN (${names})`);
    this.initialSettings = Object.fromEntries(variables);
    this.mariadb = /mariadb/i.test(this.initialSettings.version);
    this.packetBytes = Number(this.initialSettings.max_allowed_packet);
    const wait = Math.ceil(this.timeoutSeconds);
    const settings = [
      `NAMES utf8mb4, time_zone = '+00:00', sql_mode = '${this.side === 'source' ? '' : LOAD_MODE}', autocommit = 1`,
      `sql_quote_show_create = 1, sql_select_limit = 18446744073709551615, sql_big_selects = 1, sql_safe_updates = 0`,
      `net_read_timeout = ${A_LONG_TIME}, net_write_timeout = ${A_LONG_TIME}, wait_timeout = ${A_LONG_TIME}`,
      `lock_wait_timeout = ${wait}, innodb_lock_wait_timeout = ${wait}, sql_auto_is_null = 0`,
      '/*M!100300 max_statement_time = 0, idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0, ' +
        'idle_write_transaction_timeout = 0, system_versioning_alter_history = KEEP, */ ' +
        '/*M!100318 in_predicate_conversion_threshold = 0, */ ' +
        '/*!50709 max_execution_time = 0, range_optimizer_max_mem_size = 0, */ sql_notes = 1',
    ];
    if (this.side === 'source') settings.push(LOOKUPS);
    // In the DDL of an older server, "utf8" means utf8mb3.
    else settings.push("/*M!100601 old_mode = 'UTF8_IS_UTF8MB3', */ sql_warnings = 0");
    await this.execute(`SET ${settings.join(', ')}`);
    await this.pin(pinned);
  }

  /** Changes those of the settings that the server has, and that differ. */
  private async pin(settings: Settings): Promise<void> {
    const current = this.initialSettings;
    const names = Object.keys(settings).filter((name) => name in current && current[name] !== settings[name]);
    const assignment = (name: string): string =>
      `${name} = ${/^\d+$/.test(settings[name]) ? settings[name] : quoteText(settings[name])}`;
    const free = names.filter((name) => !RESTRICTED_SETTINGS.includes(name));
    if (free.length > 0) await this.execute(`SET ${free.map(assignment).join(', ')}`);
    for (const name of names.filter((name) => RESTRICTED_SETTINGS.includes(name))) {
      try {
        await this.execute(`SET ${assignment(name)}`);
      } catch (error) {
        if (error instanceof ConnectionLost) throw error;
        this.unpinned.push(name);
      }
    }
  }

  get flavour(): 'mysql' | 'mariadb' {
    return this.mariadb ? 'mariadb' : 'mysql';
  }

  /** Tells whether the server ignores letter case in the names of databases and tables. */
  get caselessNames(): boolean {
    return this.initialSettings.lower_case_table_names !== '0';
  }

  async query(sql: string): Promise<Row[]> {
    const rows = await this.queryBytes(sql);
    return rows.map((row) => row.map((value) => value?.toString() ?? null));
  }

  queryBytes(sql: string): Promise<RawRow[]> {
    return this.send({ sql, ...RAW });
  }

  /** While `read` runs, the server sends text as it holds it. Its conversion would put "?" for some bytes of DDL. */
  async withRawResults<T>(read: () => Promise<T>): Promise<T> {
    await this.execute('SET character_set_results = binary');
    try {
      return await read();
    } finally {
      if (this.failure === undefined) await this.execute('SET character_set_results = utf8mb4');
    }
  }

  async execute(sql: string): Promise<number> {
    return (await this.run(sql)).affectedRows;
  }

  run(sql: string): Promise<ResultSetHeader> {
    return this.send({ sql, ...RAW });
  }

  /** Serves these bytes and nothing else, whichever file the server asks for. */
  loadData(sql: string, data: Buffer): Promise<ResultSetHeader> {
    const size = Math.min(1 << 18, this.packetBytes >> 1);
    const pieces = Array.from({ length: Math.ceil(data.length / size) }, (_, at) =>
      data.subarray(at * size, (at + 1) * size),
    );
    return this.send({ sql, infileStreamFactory: () => Readable.from(pieces) });
  }

  stream(sql: string): AsyncGenerator<Packet[]> {
    return this.tracedStream(sql, this.batchesOf(sql));
  }

  /** Closes the connection, on which the server rolls back any open transaction. */
  async close(): Promise<void> {
    this.shield();
    if (this.failure === undefined && this.waiting.size === 0) {
      await this.settle<void>((done) => this.connection.end(() => done(null, undefined))).catch(() => undefined);
      socketOf(this.connection).destroySoon();
    } else {
      this.cut();
    }
  }

  protected cut(reason = 'closed'): void {
    socketOf(this.connection).destroy();
    this.fail(Object.assign(new Error(reason), { fatal: true }));
  }

  protected diagnose(error: unknown): Fault {
    const code = codeOf(error) ?? '';
    if (code === 'ER_NET_PACKET_TOO_LARGE') {
      return { code, kind: 'other', detail: 'raise max_allowed_packet on the server' };
    }
    if (LOST.test(code) || Reflect.get(Object(error), 'fatal') || error === this.failure) {
      return { code, kind: 'connection' };
    }
    if (code === 'ER_LOCK_WAIT_TIMEOUT') return { code, kind: 'lock' };
    if (/^ER_(FOREIGN_)?DUP(_ENTRY|LICATE_KEY)/.test(code)) {
      return { code, kind: 'data', message: withoutEntry(messageOf(error)) };
    }
    if (BAD_SQL.test(code)) return { code, kind: 'sql' };
    return { code, kind: /DENIED|TABLE_DEF_CHANGED|INTERRUPTED/.test(code) ? 'other' : 'data' };
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const reject of this.waiting) reject(this.failure);
  }

  private settle<T>(start: (done: (error: unknown, result: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, result?: T): void => {
        this.waiting.delete(done);
        if (error && Reflect.get(Object(error), 'fatal')) this.failure ??= error;
        if (error) reject(error);
        else resolve(result as T);
      };
      if (this.failure !== undefined) return reject(this.failure);
      this.waiting.add(done);
      start(done);
    });
  }

  private send<T>(options: QueryOptions): Promise<T> {
    return this.traced(options.sql, () =>
      this.settle<T>((done) => this.connection.query(options, (error, result) => done(error, result as T))),
    );
  }

  private async *batchesOf(sql: string): AsyncGenerator<Packet[]> {
    const { connection } = this;
    const ready: Packet[][] = [];
    let batch: Packet[] = [];
    let bytes = 0;
    let ended = false;
    let wake = (): void => undefined;
    const finished = this.settle<void>((done) => {
      const query = connection.query({ sql, ...RAW });
      const warningCount = watchWarnings(query);
      query.on('error', (error) => done(error, undefined));
      query.on('end', () => {
        this.streamWarnings = warningCount();
        done(null, undefined);
      });
      onPackets(query, (packet) => {
        bytes += packet.end - packet.offset;
        if (batch.push(packet) < BATCH_ROWS && bytes < BATCH_BYTES) return;
        ready.push(batch);
        batch = [];
        bytes = 0;
        connection.pause();
        wake();
      });
    });
    const end = (): void => {
      ended = true;
      wake();
    };
    finished.then(end, end);
    try {
      while (!ended || ready.length > 0) {
        const next = ready.shift();
        if (next) {
          yield next;
        } else {
          await new Promise<void>((resolve) => {
            wake = resolve;
            connection.resume();
          });
        }
      }
      await finished;
      if (batch.length > 0) yield batch;
    } finally {
      // A result that is left half read would block the connection for good.
      if (!ended) this.cut();
    }
  }
}
