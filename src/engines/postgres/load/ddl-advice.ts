import { codeOf, DatabaseError, messageOf } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';
import {
  LOCKS_PER_DEFINITION,
  LOCKS_TO_DROP_ALL,
  OUT_OF_SHARED_MEMORY,
  TooFewLocksError,
  tooFewLocksError,
} from './lock-table.js';

/** Adds advice to an error from a load's own DDL, where some is known. The transaction is over afterwards. */
export async function withAdvice(error: unknown, session: PostgresSession, newObjects: number): Promise<unknown> {
  if (error instanceof TooFewLocksError) return error;
  const code = codeOf(error);
  if (code === OUT_OF_SHARED_MEMORY && /max_locks_per_transaction/.test(messageOf(error))) {
    await session.execute('ROLLBACK');
    return tooFewLocksError(session, `${LOCKS_TO_DROP_ALL} + ${LOCKS_PER_DEFINITION * newObjects}`);
  }
  if (code === '42501' && /must be owner/.test(messageOf(error))) {
    const advice = 'Run as the owner, or set "schema" to "existing" to fill the tables that are there.';
    return new DatabaseError(`${messageOf(error).replace(/\.$/, '')}. ${advice}`, code);
  }
  return error;
}
