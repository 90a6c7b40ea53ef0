import { setImmediate } from 'node:timers/promises';
import type Sqlite from 'better-sqlite3';
import type { Context } from '../../model/context.js';
import { ConnectionError, codeOf, messageOf } from '../../model/errors.js';
import type { Row } from '../../model/values.js';
import { openSqlite } from '../../spill/sqlite-driver.js';
import { type Fault, Session, type Side } from '../sql/session.js';

const NEEDS_APPLICATION = /^(no such (collation|module|tokenizer)|unknown (function|tokenizer)|no query solution)/;

const BAD_SQL =
  /syntax error|no such|incomplete input|unrecognized token|wrong number|misuse|ambiguous|more than one statement|parameter|ORDER BY/;

export interface SessionOptions {
  side: Side;
  context: Context;
  timeoutSeconds: number;
}

/** A session is one connection to a file, or to an image of a file in memory. */
export class SqliteSession extends Session {
  readonly database: Sqlite.Database;
  /** The catalog's statements with parameters are kept here, as they run once for each table. */
  private readonly prepared = new Map<string, Sqlite.Statement<string[]>>();

  constructor(path: string | Buffer, { side, context, timeoutSeconds }: SessionOptions, options: Sqlite.Options = {}) {
    super(side, context, timeoutSeconds);
    try {
      this.database = openSqlite(path, { ...options, timeout: Math.ceil(timeoutSeconds * 1000) });
    } catch (error) {
      throw new ConnectionError(
        `Cannot open the ${side}, ${typeof path === 'string' ? path : 'in memory'}: ${messageOf(error)}.`,
      );
    }
    // Otherwise integers past 2^53 are rounded, and 42 cannot be told from 42.0.
    this.database.defaultSafeIntegers(true);
  }

  query(sql: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    return this.traced(sql, () =>
      this.database
        .prepare<unknown[], Row>(sql)
        .raw()
        .all(...parameters),
    );
  }

  /** Runs a catalog query. The rows come as objects, with integers as numbers. */
  records<T>(sql: string, ...parameters: string[]): T[] {
    try {
      const statement = this.prepared.get(sql) ?? this.database.prepare<string[]>(sql).safeIntegers(false);
      if (parameters.length > 0) this.prepared.set(sql, statement);
      return statement.all(...parameters) as T[];
    } catch (error) {
      throw this.explain(error);
    }
  }

  async execute(sql: string): Promise<number> {
    await this.breathe();
    return this.traced(sql, () => this.database.prepare(sql).run().changes);
  }

  /** Runs a statement with many keys. `execute` would hold on to its megabytes until V8 collects it. */
  async executeLarge(sql: string): Promise<number> {
    await this.breathe();
    return this.traced(sql, () => Number(this.database.exec(sql).prepare('SELECT changes()').pluck().get()));
  }

  /** Runs several statements, or one that may wait or run for long. */
  async executeBlocking(sql: string): Promise<void> {
    await this.breathe();
    await this.traced(sql, () => this.context.blocking(() => this.database.exec(sql)));
  }

  stream<T>(sql: string, items: AsyncIterable<T>): AsyncGenerator<T> {
    return this.tracedStream(sql, items);
  }

  /** The driver never waits, so signals and progress get their turn only here. */
  async breathe(): Promise<void> {
    await setImmediate();
    this.context.signal.throwIfAborted();
  }

  protected diagnose(error: unknown): Fault {
    const code = codeOf(error);
    if (code?.startsWith('SQLITE_BUSY')) return { code, kind: 'lock' };
    if (NEEDS_APPLICATION.test(messageOf(error))) {
      const detail = 'only the application that made the file can use what rests on its own definitions';
      return { code, kind: 'sql', detail: this.side === 'destination' ? `${detail}; replace the destination` : detail };
    }
    if (code !== 'SQLITE_ERROR' && code !== undefined) return { code, kind: 'other' };
    return { code, kind: BAD_SQL.test(messageOf(error)) ? 'sql' : 'data' };
  }
}
