import type { Context } from '../../model/context.js';
import { CommitError, DatabaseError, messageOf, SubsetError } from '../../model/errors.js';
import type { Row } from '../../model/values.js';

export type Side = 'source' | 'destination';

/** A fault is what a driver's error means. */
export interface Fault {
  code?: string;
  /** With `data`, the message may quote a stored value. With `lock`, a wait for a lock timed out. */
  kind: 'sql' | 'data' | 'lock' | 'connection' | 'other';
  detail?: string;
  /** This takes the place of the driver's message, which may quote values that are not to be shown. */
  message?: string;
}

/** `--verbose` shows this many characters of a statement. */
const SHOWN_SQL = 1500;

/** Returns the statement with its strings and numbers blanked. */
function redactLiterals(sql: string): string {
  // Whether a backslash escapes a quote depends on the engine and its settings, so nothing after the first is trusted.
  const backslash = sql.indexOf('\\');
  const plain = backslash < 0 ? sql : `${sql.slice(0, backslash)}…`;
  // A quoted name stays, and a quote inside it starts no string.
  return plain.replace(/("[^"]*"|`[^`]*`)|'(?:[^']|'')*(?:'|$)|(?<![\w$])\d[\w.]*/g, (_, name?: string) => name ?? '?');
}

export class ConnectionLost extends DatabaseError {}

/** A session is one connection. It times its statements, and puts their errors in the user's terms. */
export abstract class Session {
  /** This leads from the names that a load makes up, such as those of its work tables, to the names that the user knows. */
  workNames = new Map<string, string>();

  constructor(
    readonly side: Side,
    readonly context: Context,
    readonly timeoutSeconds: number,
  ) {}

  /** Runs one statement and returns its rows, with every value as text. */
  abstract query(sql: string): Promise<Row[]>;
  /** Runs one statement and returns the number of rows that it changed. */
  abstract execute(sql: string): Promise<number>;
  protected abstract diagnose(error: unknown): Fault;

  /** Runs a query whose answer is one number. */
  async number(sql: string): Promise<number> {
    const [[value]] = await this.query(sql);
    return Number(value);
  }

  /** Starts timing a statement for `--verbose`, and returns the function to call when it is over. */
  protected startTrace(sql: string): () => void {
    const started = performance.now();
    return () => {
      let shown = sql.slice(0, SHOWN_SQL) + (sql.length > SHOWN_SQL ? '…' : '');
      if (this.context.redact && this.side === 'source') shown = redactLiterals(shown);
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

  /** Turns a driver's error into one that the user can read. */
  explain(error: unknown): SubsetError {
    if (error instanceof SubsetError) return error;
    const fault = this.diagnose(error);
    if (fault.kind === 'connection') {
      return new ConnectionLost(`The connection to the ${this.side} was lost: ${messageOf(error)}`, fault.code);
    }
    return new DatabaseError(this.withUsersNames(this.describeFault(fault, error)), fault.code, fault.kind === 'sql');
  }

  /** Returns a server's message with the user's names in the place of the work names. */
  withUsersNames(message: string): string {
    // One name may be the start of another, so the longest go first.
    const names = [...this.workNames].sort(([a], [b]) => b.length - a.length);
    return names.reduce((text, [workName, name]) => text.replaceAll(workName, () => name), message);
  }

  private describeFault({ code, kind, detail, message }: Fault, error: unknown): string {
    const { side, timeoutSeconds } = this;
    if (kind === 'lock') {
      return (
        `The ${side} is locked by another session or run, and stayed so for ${timeoutSeconds} s. ` +
        'Try again later, or raise "timeout".'
      );
    }
    if (kind === 'data' && side === 'source' && this.context.redact) {
      return `The source refused a query with error ${code}. Its text is withheld, as it may quote an unmasked value.`;
    }
    return `The ${side} says: ${message ?? messageOf(error)}${detail ? ` (${detail})` : ''}`;
  }
}

/** This is a connection to a server. It is cut when the run's abort signal fires. */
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

  /** Runs the statement that makes a load visible. A signal that comes after this is too late. */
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
