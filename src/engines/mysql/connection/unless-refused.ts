import { codeOf } from '../../../model/errors.js';
import { ConnectionLost } from '../../sql/session.js';

/** The result of a statement that the run can do without, or nothing if the server refuses it. */
export async function unlessRefused<T>(statement: Promise<T>): Promise<T | undefined> {
  try {
    return await statement;
  } catch (error) {
    if (error instanceof ConnectionLost || /LOCK_|INTERRUPTED/.test(codeOf(error) ?? '')) throw error;
    return undefined;
  }
}
