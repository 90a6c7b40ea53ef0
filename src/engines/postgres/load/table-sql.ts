import type { Link } from '../../../model/link.js';
import type { Table } from '../../../model/schema.js';
import { IS_CHUNK } from '../catalog/catalog-sql.js';
import { quoter, textArray } from '../quoter.js';

/** Returns SQL for an array of the tables' oids. */
export function oidsOf(tables: readonly Table[]): string {
  return `${textArray(tables.map((table) => quoter.tableName(table)))}::regclass[]`;
}

/**
 * Returns a condition that is true if the relation, or the partitioned table that it is part of, is among the tables.
 */
export function among(oid: string, tables: readonly Table[]): string {
  return `coalesce(pg_partition_root(${oid}), ${oid}) = ANY (${oidsOf(tables)})`;
}

/** Returns a query for the enabled triggers of some tables. `hold` disables each, and `release` enables it again. */
export function enabledTriggers(tables: readonly Table[]): string {
  // Each partition's trigger is switched by itself. Other tables need no ONLY, and a hypertable would refuse it.
  const table = "CASE relkind WHEN 'p' THEN 'ONLY ' ELSE '' END || c.oid::regclass";
  return `SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', ${table}, tgname) AS hold,
  format('ALTER TABLE %s ENABLE %s TRIGGER %I', ${table},
    CASE tgenabled WHEN 'A' THEN 'ALWAYS' END, tgname) AS release,
  pg_has_role(relowner, 'USAGE') AS owned, format('%I on %s', tgname, c.oid::regclass) AS name
FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') AND ${among('c.oid', tables)}`;
}

/**
 * Returns a query for the functions of the enabled triggers on those of the tables that other roles own. `hold` makes
 * each let its row pass, and `release` gives it its body back.
 */
export function triggerFunctions(tables: readonly Table[]): string {
  return `SELECT format('CREATE OR REPLACE FUNCTION %s.%I() RETURNS trigger LANGUAGE plpgsql AS %L',
    pronamespace::regnamespace, proname,
    'BEGIN IF TG_OP = ''DELETE'' THEN RETURN OLD; END IF; RETURN NEW; END') AS hold,
  pg_get_functiondef(p.oid) AS release,
  pg_has_role(proowner, 'USAGE') AND lanpltrusted AND has_schema_privilege(pronamespace, 'CREATE') AS owned
FROM pg_proc p JOIN pg_language l ON l.oid = prolang
WHERE p.oid IN (SELECT tgfoid FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
  WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') AND NOT pg_has_role(relowner, 'USAGE') AND ${among('c.oid', tables)})`;
}

/**
 * Returns a query for the foreign keys that leave `written` or enter `emptied`. `hold` drops each and `release` makes
 * it anew, as NOT VALID if it is `dangling`. That takes only ownership, where disabling a key would take a superuser.
 * `cascades` says that the key would spread a DELETE to a table that is not written.
 */
export function droppableLinks(
  written: readonly Table[],
  emptied: readonly Table[],
  dangling: readonly Link[],
): string {
  const broken = dangling.map(({ child, columns }) => {
    const names = textArray(columns.map((column) => column.name));
    return `(${among('c.oid', [child])} AND ${names} <@ ARRAY(
      SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum = ANY (conkey)))`;
  });
  return `SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', c.oid::regclass, conname) AS hold,
  (SELECT string_agg(format('ALTER TABLE %1$s ADD CONSTRAINT %2$I %3$s; COMMENT ON CONSTRAINT %2$I ON %1$s IS %4$L',
      part, conname, pg_get_constraintdef(k.oid) || CASE WHEN broken AND convalidated THEN ' NOT VALID' ELSE '' END,
      obj_description(k.oid, 'pg_constraint')), '; ')
    FROM (SELECT c.oid::regclass AS part WHERE NOT (broken AND relkind = 'p')
      UNION ALL SELECT relid FROM pg_partition_tree(c.oid) WHERE isleaf AND broken AND relkind = 'p') parts) AS release,
  pg_has_role(relowner, 'USAGE') AS owned, format('%I on %s', conname, c.oid::regclass) AS name,
  confdeltype IN ('c', 'n', 'd') AND NOT ${among('c.oid', written)} AS cascades
FROM pg_constraint k JOIN pg_class c ON c.oid = conrelid, LATERAL (SELECT ${broken.join(' OR ') || 'false'} AS broken) b
WHERE contype = 'f' AND conparentid = 0 AND NOT ${IS_CHUNK} AND (${among('c.oid', written)} OR ${among('confrelid', emptied)})`;
}

/**
 * Returns the statements that analyze the tables. A small sample makes the statistics usable at once, and autovacuum
 * refines them when it sees the new rows.
 */
export function analyze(tables: readonly Table[]): string[] {
  if (tables.length === 0) return [];
  const names = tables.map((table) => quoter.tableName(table)).join(', ');
  return ['SET LOCAL default_statistics_target = 10;', `ANALYZE ${names};`];
}
