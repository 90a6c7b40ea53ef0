import { DatabaseError } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';

export const OUT_OF_SHARED_MEMORY = '53200';
/** Carrying out one definition takes about this many locks. */
export const LOCKS_PER_DEFINITION = 3;

const LOCKED_CATALOGS = ['pg_class', 'pg_type', 'pg_constraint', 'pg_attrdef', 'pg_trigger', 'pg_proc'];

/** This SQL gives the most locks that dropping all of a database's objects can take. */
export const LOCKS_TO_DROP_ALL = LOCKED_CATALOGS.map(
  (catalog) => `(SELECT count(*) FROM ${catalog} WHERE oid >= 16384)`,
).join(' + ');

const SETTING = "current_setting('max_locks_per_transaction')::int";
const CONNECTIONS = "current_setting('max_connections')::numeric";

/** The server multiplies the setting by the number of connections, and all of them share the result. */
export const LOCK_ROOM = `${SETTING} * ${CONNECTIONS}`;

export class TooFewLocksError extends DatabaseError {}

/** Returns the error that names a value of max_locks_per_transaction which is enough for `locks`, an SQL expression. */
export async function tooFewLocksError(session: PostgresSession, locks: string): Promise<DatabaseError> {
  const needed = await session.number(
    `SELECT greatest(2 * ${SETTING}, 2 ^ ceil(log(2, 1 + (${locks}) / ${CONNECTIONS})))::int`,
  );
  return new TooFewLocksError(
    "The destination's server has too little room for locks: a load holds one on each object that it replaces or " +
      `creates, so that a failure changes nothing. Set max_locks_per_transaction to ${needed} there and restart it.`,
    OUT_OF_SHARED_MEMORY,
  );
}
