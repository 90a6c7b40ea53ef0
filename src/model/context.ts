/** A run reports these events as it goes. */
export type ProgressEvent =
  | { type: 'phase'; phase: 'connect' | 'walk' | 'copy' | 'constraints' | 'commit' }
  /** This counts the rows of one table so far. `total` is known for some tables only. */
  | { type: 'rows'; table: string; rows: number; total?: number; done: boolean }
  /** This draws the tables that one of `queries` walks, as lines of text. */
  | { type: 'tree'; query: number; lines: string[] }
  | { type: 'warning' | 'notice'; message: string }
  | { type: 'query'; side: 'source' | 'destination'; sql: string; milliseconds: number };

/** The stages of a run talk through its context to whoever started it. */
export interface Context {
  signal: AbortSignal;
  emit(event: ProgressEvent): void;
  warn(message: string): void;
  notice(message: string): void;
  /** The job masks values, so nothing that the source says may be shown as it is. */
  redact: boolean;
  /** This and `confirm` are present only where there is someone to ask. */
  askPassword?(prompt: string): Promise<string>;
  confirm?(question: string): Promise<boolean>;
  /** Runs a call that may block the thread for long, such as the user's SQL on SQLite. */
  blocking<T>(call: () => T): Promise<T>;
}

/** Returns a context that says nothing, for a trial whose remarks are not meant for the user. */
export function silentContext(): Context {
  const ignore = (): void => undefined;
  const { signal } = new AbortController();
  return { signal, emit: ignore, warn: ignore, notice: ignore, redact: false, blocking: async (call) => call() };
}
