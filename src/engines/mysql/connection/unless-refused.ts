import { codeOf } from '../../../model/errors.js';
import { ConnectionLost } from '../../sql/session.js';

/** Tells a lost connection, a lock or an interruption from an error that is about the statement itself. */
export function isPassingFailure(error: unknown): boolean {
  return error instanceof ConnectionLost || /LOCK_|INTERRUPTED/.test(codeOf(error) ?? '');
}

/** Returns the result of a statement that the run can do without, or undefined if the server refuses it. */
export async function unlessRefused<T>(statement: Promise<T>): Promise<T | undefined> {
  try {
    return await statement;
  } catch (error) {
    if (isPassingFailure(error)) throw error;
    return undefined;
  }
}
