import type { CreatePlan } from '../../../model/ddl.js';
import type { Table } from '../../../model/schema.js';
import { notInExtension, USER_SCHEMA } from '../catalog/catalog-sql.js';
import { doBlock, quoteText, textArray } from '../quoter.js';
import { among } from './table-sql.js';

/** A suspension is two statements: one changes some objects for the time of a load, and the other restores them. */
export interface Suspension {
  begin: string;
  end: string;
  /** This statement lets `end` run in a later transaction of the same connection. */
  carryOver: string;
}

/**
 * Builds a suspension from queries. In each row, `hold` is a statement that changes an object and `release` is one that
 * restores it. The restoring statements wait in a setting on the server, so this works in a script too.
 */
export function suspension(name: string, ...queries: string[]): Suspension {
  const setting = quoteText(`db_subset.${name}`);
  const loops = queries.map(
    (query) => `FOR held IN ${query}
LOOP EXECUTE held.hold; releases := releases || held.release || ';'; END LOOP;`,
  );
  const begin = `DECLARE held record; releases text := 'SELECT;';\nBEGIN\n${loops.join('\n')}
PERFORM set_config(${setting}, releases, true);\nEND`;
  return {
    begin: `${doBlock(begin)};`,
    end: `${doBlock(`BEGIN EXECUTE current_setting(${setting}); END`)};`,
    carryOver: `SELECT set_config(${setting}, current_setting(${setting}), false);`,
  };
}

/**
 * Stops the event triggers that must not see the load's own DDL: those that the source has too, and all of them when
 * that DDL only switches things off and on. Others, such as a host's, may have work to do for each new table.
 */
export function suspendEventTriggers(create: CreatePlan | undefined, replaced: string[] = []): Suspension {
  const copied = (create?.definitions ?? []).filter(({ kind }) => kind === 'EVENT TRIGGER').map(({ name }) => name);
  const makesNothing = !create || create.tables.length === 0;
  // A replace may drop the trigger along with its function, and make another of the same name.
  const release = `format('DO %L', format('BEGIN IF EXISTS (SELECT FROM pg_event_trigger WHERE oid = %s)
      THEN ALTER EVENT TRIGGER %I ENABLE %s; END IF; END', t.oid, evtname, CASE evtenabled WHEN 'A' THEN 'ALWAYS' END))`;
  return suspension(
    'event_triggers',
    `SELECT format('ALTER EVENT TRIGGER %I DISABLE', evtname) AS hold, ${release} AS release
  FROM pg_event_trigger t JOIN pg_proc p ON p.oid = evtfoid JOIN pg_namespace n ON n.oid = pronamespace
  WHERE evtenabled IN ('O', 'A') AND pg_has_role(evtowner, 'USAGE') AND ${notInExtension('pg_event_trigger', 't.oid')}
    AND (${makesNothing} OR evtname = ANY (${textArray(copied)}) OR nspname = ANY (${textArray(replaced)}))`,
  );
}

/** A table in a publication refuses DELETE and UPDATE unless it has a replica identity, so a keyless one gets it. */
export function replicaIdentitiesFor(tables: readonly Table[]): string {
  // The user's SQL may drop or rename the table in the meantime, or give it an identity of its own.
  const release = `format('DO %L', format($release$BEGIN IF (SELECT relreplident = 'f' FROM pg_class WHERE oid = %1$s)
      THEN EXECUTE 'ALTER TABLE ONLY ' || %1$s::regclass || ' REPLICA IDENTITY %2$s'; END IF; END$release$,
    c.oid, CASE relreplident WHEN 'd' THEN 'DEFAULT' ELSE 'NOTHING' END))`;
  return `SELECT format('ALTER TABLE ONLY %s REPLICA IDENTITY FULL', c.oid::regclass) AS hold, ${release} AS release
FROM pg_class c
WHERE EXISTS (SELECT FROM pg_publication) AND relkind = 'r' AND relreplident <> 'f' AND pg_has_role(relowner, 'USAGE')
  AND CASE WHEN ${among('c.oid', tables)} THEN pg_get_replica_identity_index(c.oid) IS NULL END
  AND coalesce(pg_partition_root(c.oid), c.oid) IN (SELECT coalesce(pg_partition_root(relid), relid)
    FROM pg_publication, pg_get_publication_tables(pubname::text) WHERE pubupdate OR pubdelete)`;
}

/**
 * Forced row security binds a table's owner too, so it is lifted from the tables, and from those at the other end of
 * their links, which the server reads to check them.
 */
export function liftRowSecurity(name: string, tables: readonly Table[]): Suspension {
  // The user's SQL may drop or rename the table in the meantime.
  const release = `format('DO %L', format($release$BEGIN IF EXISTS (SELECT FROM pg_class WHERE oid = %1$s)
      THEN EXECUTE 'ALTER TABLE ' || %1$s::regclass || ' FORCE ROW LEVEL SECURITY'; END IF; END$release$, c.oid))`;
  return suspension(
    name,
    `SELECT format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', c.oid::regclass) AS hold, ${release} AS release
  FROM pg_class c WHERE relforcerowsecurity AND pg_has_role(relowner, 'USAGE') AND row_security_active(c.oid)
    AND (${among('c.oid', tables)} OR c.oid IN (SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint
      WHERE contype = 'f' AND (${among('conrelid', tables)} OR ${among('confrelid', tables)})))`,
  );
}

/**
 * Since version 17 the server builds indexes, gathers statistics and refreshes materialized views under an empty
 * search path, where a function's body finds nothing that it names without a schema. So for that time the user's
 * functions get the load's search path as a setting of their own. `schemas` is a condition on their schema, `n`.
 */
export const lendSearchPath = (schemas: string): Suspension =>
  suspension(
    'search_paths',
    `SELECT format('ALTER FUNCTION %s SET search_path FROM CURRENT', identity) AS hold,
    format('ALTER FUNCTION %s RESET search_path', identity) AS release
  FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace JOIN pg_language l ON l.oid = prolang,
    pg_identify_object(p.tableoid, p.oid, 0)
  WHERE current_setting('server_version_num')::int >= 170000 AND p.oid >= 16384 AND ${schemas}
    AND prokind = 'f' AND lanname NOT IN ('c', 'internal') AND prosqlbody IS NULL
    AND prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype) AND pg_has_role(proowner, 'USAGE')
    AND NOT EXISTS (SELECT FROM unnest(proconfig) setting WHERE setting ^@ 'search_path=')
    AND ${notInExtension('pg_proc', 'p.oid')}`,
  );

export const LEND_SEARCH_PATH = lendSearchPath(USER_SCHEMA);
