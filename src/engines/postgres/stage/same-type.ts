import { quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** Returns SQL for a text that holds all that defines an enum, a domain or a composite type, but for its name. */
function definitionOf(oid: string): string {
  return `(SELECT ROW(typtype, format_type(typbasetype, typtypmod), typnotnull, pg_get_expr(typdefaultbin, 0), typcollation,
      ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder),
      ARRAY(SELECT ROW(conname, pg_get_constraintdef(k.oid), obj_description(k.oid, 'pg_constraint'))
        FROM pg_constraint k WHERE contypid = t.oid ORDER BY conname),
      ARRAY(SELECT ROW(attname, format_type(atttypid, atttypmod), attcollation, col_description(attrelid, attnum))
        FROM pg_attribute WHERE attrelid = typrelid AND NOT attisdropped ORDER BY attnum))::text
    FROM pg_type t WHERE t.oid = ${oid})`;
}

/**
 * Tells whether an old type is defined as a staged one is. One that needs another staged object never is, as that has
 * another schema in its name.
 */
export async function isSameType(session: PostgresSession, oldOid: string, stagedName: string): Promise<boolean> {
  const staged = definitionOf(`${quoteText(stagedName)}::regtype`);
  const [[same]] = await session.query(`SELECT ${definitionOf(`${quoteText(oldOid)}::oid`)} = ${staged}`);
  return same === 't';
}
