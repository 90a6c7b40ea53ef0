import type { Context } from '../../model/context.js';
import { CommitError, DatabaseError, messageOf, SubsetError } from '../../model/errors.js';
import type { Row } from '../../model/values.js';

export type Side = 'source' | 'destination';

/** What a driver's error means. */
export interface Fault {
  code?: string;
  /** `data`: the message may quote a stored value. `lock`: a wait for a lock timed out. */
  kind: 'sql' | 'data' | 'lock' | 'connection' | 'other';
  detail?: string;
  /** It takes the place of the driver's message, which may quote values that are not to be shown. */
  message?: string;
}

const SHOWN_SQL = 1500;

/** The statement with its strings and numbers blanked. */
function withoutValues(sql: string): string {
  // Whether a backslash escapes a quote depends on the engine and its settings, so nothing after the first is trusted.
  const backslash = sql.indexOf('\\');
  const plain = backslash < 0 ? sql : `${sql.slice(0, backslash)}…`;
  // A quoted name stays, and a quote inside it starts no string.
  return plain.replace(/("[^"]*"|`[^`]*`)|'(?:[^']|'')*(?:'|$)|(?<![\w$])\d[\w.]*/g, (_, name?: string) => name ?? '?');
}

export class ConnectionLost extends DatabaseError {}

/** One connection: its statements are timed, and its errors are put in the user's terms. */
export abstract class Session {
  constructor(
    readonly side: Side,
    readonly context: Context,
    readonly timeoutSeconds: number,
  ) {}

  /** The rows of one statement, with every value as text. */
  abstract query(sql: string): Promise<Row[]>;
  /** The number of rows that one statement changed. */
  abstract execute(sql: string): Promise<number>;
  protected abstract diagnose(error: unknown): Fault;

  async number(sql: string): Promise<number> {
    const [[value]] = await this.query(sql);
    return Number(value);
  }

  /** Gives the function to call when the statement is over. */
  protected startTrace(sql: string): () => void {
    const started = performance.now();
    return () => {
      let shown = sql.slice(0, SHOWN_SQL) + (sql.length > SHOWN_SQL ? '…' : '');
      if (this.context.redact && this.side === 'source') shown = withoutValues(shown);
      this.context.emit({ type: 'query', side: this.side, sql: shown, milliseconds: performance.now() - started });
    };
  }

  protected async traced<T>(sql: string, run: () => Promise<T> | T): Promise<T> {
    const finish = this.startTrace(sql);
    try {
      return await run();
    } catch (error) {
      throw this.explain(error);
    } finally {
      finish();
    }
  }

  protected async *tracedStream<T>(sql: string, items: AsyncIterable<T>): AsyncGenerator<T> {
    const finish = this.startTrace(sql);
    try {
      yield* items;
    } catch (error) {
      throw this.explain(error);
    } finally {
      finish();
    }
  }

  explain(error: unknown): SubsetError {
    if (error instanceof SubsetError) return error;
    const { side, timeoutSeconds } = this;
    const { code, kind, detail, message: said = messageOf(error) } = this.diagnose(error);
    if (kind === 'connection') {
      return new ConnectionLost(`The connection to the ${side} was lost: ${messageOf(error)}`, code);
    }
    let message = `The ${side} says: ${said}${detail ? ` (${detail})` : ''}`;
    if (kind === 'lock') {
      message =
        `The ${side} is locked by another session or run, and stayed so for ${timeoutSeconds} s. ` +
        'Try again later, or raise "timeout".';
    } else if (kind === 'data' && side === 'source' && this.context.redact) {
      message = `The source refused a query with error ${code}. Its text is withheld, as it may quote an unmasked value.`;
    }
    return new DatabaseError(message, code, kind === 'sql');
  }
}

/** A connection to a server, which a signal cuts. */
export abstract class ServerSession extends Session {
  private readonly onAbort = (): void => this.cut();

  constructor(side: Side, context: Context, timeoutSeconds: number) {
    super(side, context, timeoutSeconds);
    context.signal.addEventListener('abort', this.onAbort);
  }

  protected abstract cut(): void;

  /** From here on, a signal no longer cuts the connection. */
  shield(): void {
    this.context.signal.removeEventListener('abort', this.onAbort);
  }

  /** Runs what makes a load visible. A signal that comes after this is too late. */
  async commit(sql: string): Promise<void> {
    this.context.signal.throwIfAborted();
    this.shield();
    try {
      await this.execute(sql);
    } catch (cause) {
      if (!(cause instanceof ConnectionLost)) throw cause;
      const doubt = 'The commit was under way, so the destination has either its old rows or the new ones. Run again.';
      throw new CommitError(`${cause.message.replace(/\.$/, '')}. ${doubt}`, { cause });
    }
  }
}
