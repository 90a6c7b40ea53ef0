/** This is the base of every error that db-subset throws on purpose. Its message is written for the user. */
export class SubsetError extends Error {
  override name = 'SubsetError';
  /** The command line exits with this status: 1 for a failure while running, and 2 for a wrong config or usage. */
  readonly exitCode: 1 | 2 = 1;
}

/** The config or the command is wrong. Nothing was written. */
export class ConfigError extends SubsetError {
  override name = 'ConfigError';
  override readonly exitCode = 2;
  /** Each mistake starts with the key that it is about. */
  readonly mistakes: string[];

  constructor(mistakes: string | string[], options?: ErrorOptions) {
    const all = [...new Set([mistakes].flat())];
    super(all.length === 1 ? all[0] : `${all.length} mistakes:\n${all.map((line) => `  ${line}`).join('\n')}`, options);
    this.mistakes = all;
  }
}

/** A database could not be reached or logged in to. */
export class ConnectionError extends SubsetError {
  override name = 'ConnectionError';
}

/** A value or a link cannot arrive as it is in the source. */
export class DataError extends SubsetError {
  override name = 'DataError';
}

/** A database refused a statement. `code` is the engine's own. */
export class DatabaseError extends SubsetError {
  override name = 'DatabaseError';

  constructor(
    message: string,
    readonly code?: string,
    /** The fault lies in the statement's text, not in the connection, the rights or the data. */
    readonly badSql = false,
  ) {
    super(message);
  }
}

/** A run failed during its commit or after it, so the destination may have changed. The message says how. */
export class CommitError extends SubsetError {
  override name = 'CommitError';
}

/** The run was stopped through its signal. */
export class AbortError extends SubsetError {
  override name = 'AbortError';
}

/** Returns the message of anything thrown. Node's error for a host with several addresses has none of its own. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** Returns the `code` of a driver's or the system's error, if it has one. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && error.code !== undefined ? String(error.code) : undefined;
}

/** Tells whether an error comes from a system call, as that of a full disk does. */
export function isSystemError(error: unknown): boolean {
  return typeof error === 'object' && error !== null && 'syscall' in error && Boolean(error.syscall);
}

/** Throws one ConfigError for all the mistakes, if there are any. */
export function throwIfAny(mistakes: string[]): void {
  if (mistakes.length > 0) throw new ConfigError(mistakes);
}
