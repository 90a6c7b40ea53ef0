import { codeOf, DatabaseError, messageOf } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';

const LOCKED_CATALOGS = ['pg_class', 'pg_type', 'pg_constraint', 'pg_attrdef', 'pg_trigger', 'pg_proc'];

/** Returns a value of max_locks_per_transaction that is enough to drop all old objects and make the new ones. */
async function locksNeeded(session: PostgresSession, newObjects: number): Promise<number> {
  const counts = LOCKED_CATALOGS.map((catalog) => `(SELECT count(*) FROM ${catalog} WHERE oid >= 16384)`);
  await session.execute('ROLLBACK');
  // The server multiplies the setting by the number of connections, and all of them share the result.
  return session.number(
    `SELECT greatest(2 * current_setting('max_locks_per_transaction')::int,
       2 ^ ceil(log(2, 1 + (${counts.join(' + ')} + ${3 * newObjects}) / current_setting('max_connections')::numeric)))::int`,
  );
}

/** Adds advice to an error from a load's own DDL, where some is known. The transaction is over afterwards. */
export async function withAdvice(error: unknown, session: PostgresSession, newObjects: number): Promise<unknown> {
  const code = codeOf(error);
  if (code === '53200' && /max_locks_per_transaction/.test(messageOf(error))) {
    const needed = await locksNeeded(session, newObjects);
    return new DatabaseError(
      "The destination's server has too little room for locks: a load holds one on each object that it drops or " +
        `creates, so that a failure changes nothing. Set max_locks_per_transaction to ${needed} there and restart it. ` +
        'Or load into a new database, or with "schema": "existing", which take fewer.',
      code,
    );
  }
  if (code === '42501' && /must be owner/.test(messageOf(error))) {
    const advice = 'Run as the owner, or set "schema" to "existing" to fill the tables that are there.';
    return new DatabaseError(`${messageOf(error).replace(/\.$/, '')}. ${advice}`, code);
  }
  return error;
}
