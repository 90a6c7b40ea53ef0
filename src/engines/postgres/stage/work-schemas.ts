import { randomBytes } from 'node:crypto';
import { WORK_SCHEMA_NAME } from '../catalog/catalog-sql.js';
import { actsAs } from '../host/host-facts.js';
import { takeRunLock } from '../load/run-lock.js';
import { doBlock, quoter, quoteText, textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/**
 * A work schema holds new objects until the swap, or old tables after it. Only the run that has the destination's lock
 * can have any, so all that a run finds when it gets the lock are left over.
 */
const WORK_SCHEMAS = `SELECT oid FROM pg_namespace
  WHERE nspname ~ ${quoteText(WORK_SCHEMA_NAME.source)} AND ${actsAs('nspowner')}`;

/**
 * This gives the next tables to drop, as many as are sure to fit in the server's lock table. Children come before their
 * parents, since dropping a parent locks each table that still points at it.
 */
const NEXT_TABLES = `SELECT string_agg(name, ', ') FROM (
    SELECT c.oid::regclass::text AS name, coalesce(sum(20 + 2 * relnatts + relchecks) OVER earlier, 0) AS locks
    FROM pg_class c LEFT JOIN (SELECT confrelid, count(*) FROM pg_constraint GROUP BY 1) children ON confrelid = c.oid
    WHERE relkind IN ('r', 'p') AND relnamespace IN (${WORK_SCHEMAS})
    WINDOW earlier AS (ORDER BY relkind = 'p', children.count NULLS FIRST, c.oid ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW)
  ) tables WHERE locks < 16 * current_setting('max_locks_per_transaction')::int`;

export function workSchemaName(holding: 'new' | 'old'): string {
  return `_subset_${holding}_${randomBytes(6).toString('hex')}`;
}

const GRANTEE = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END";

/**
 * Returns a statement that makes a schema which no other role may use. What is created in it gets the default
 * privileges of the schema `like`.
 */
export function createWorkSchema(name: string, like = ''): string {
  const schema = quoteText(name);
  return doBlock(`DECLARE statement text;
BEGIN
  CREATE SCHEMA ${quoter.quote(name)};
  FOR statement IN SELECT format('REVOKE ALL ON SCHEMA %I FROM %s', nspname, ${GRANTEE})
      FROM pg_namespace, aclexplode(nspacl) WHERE nspname = ${schema} AND grantee <> nspowner
    UNION ALL SELECT format('ALTER DEFAULT PRIVILEGES IN SCHEMA %I GRANT %s ON %s TO %s %s', ${schema}, privilege_type,
        CASE defaclobjtype WHEN 'r' THEN 'TABLES' WHEN 'S' THEN 'SEQUENCES' WHEN 'f' THEN 'FUNCTIONS' ELSE 'TYPES' END,
        ${GRANTEE}, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
      FROM pg_default_acl JOIN pg_namespace n ON n.oid = defaclnamespace, aclexplode(defaclacl)
      WHERE nspname = ${quoteText(like)} AND pg_get_userbyid(defaclrole) = current_user
  LOOP EXECUTE statement; END LOOP;
END`);
}

/**
 * Returns the statements that move all that the work schemas hold to the schemas that they stand in for, and then drop
 * them. A table takes its indexes and sequences along. `homes` leads from a work schema to the real one.
 */
export async function movesHome(session: PostgresSession, homes: Map<string, string>): Promise<string[]> {
  const moves = await session.query(
    `SELECT format('ALTER %s %s SET SCHEMA %I', type, identity, home)
     FROM unnest(${textArray([...homes.keys()])}, ${textArray([...homes.values()])}) homes (work, home)
       JOIN pg_namespace n ON nspname = work
       JOIN pg_depend d ON refclassid = n.tableoid AND refobjid = n.oid AND deptype = 'n',
       pg_identify_object(classid, objid, 0)
     WHERE CASE type WHEN 'sequence' THEN NOT EXISTS (SELECT FROM pg_depend owned WHERE owned.classid = d.classid
       AND owned.objid = d.objid AND owned.refclassid = d.classid AND owned.deptype IN ('a', 'i')) ELSE true END
     ORDER BY classid <> 'pg_proc'::regclass`,
  );
  // A routine is named by the types of its arguments, so the routines move while those still have the same names.
  return [...moves.flat().map(String), ...[...homes.keys()].map((name) => `DROP SCHEMA ${quoter.quote(name)}`)];
}

/**
 * Takes the destination's lock and drops every work schema, with a commit after each few tables. It starts and ends in
 * a transaction, and `begin` starts the next one.
 */
export async function dropWorkSchemas(session: PostgresSession, begin: () => Promise<void>): Promise<void> {
  for (;;) {
    await takeRunLock(session);
    const [[schemas]] = await session.query(
      `SELECT string_agg(oid::regnamespace::text, ', ') FROM (${WORK_SCHEMAS}) w`,
    );
    if (schemas === null) return;
    const [[tables]] = await session.query(NEXT_TABLES);
    const drop = tables === null ? `DROP SCHEMA ${schemas}` : `DROP TABLE ${tables}`;
    await session.execute(`SET LOCAL synchronous_commit = off; ${drop} CASCADE; END`);
    await begin();
  }
}
