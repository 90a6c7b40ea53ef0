/** These pieces of SQL are shared by the catalog's queries, in which `c` is a relation and `n` its schema. */

/** TimescaleDB keeps tables and views of its own making in its schemas, though they are no members of the extension. */
export const USER_SCHEMA = "n.nspname !~ '^(pg_|_timescaledb_)' AND n.nspname <> 'information_schema'";

/** A load gives such names to the schemas that it works in. */
export const WORK_SCHEMA_NAME = /^_subset_(new|old)_[0-9a-f]{12}$/;

/** Returns a condition that is true unless the object, an entry of `catalog`, is part of an extension. */
export function notInExtension(catalog: string, oid: string): string {
  return `NOT EXISTS (SELECT FROM pg_depend e WHERE e.classid = '${catalog}'::regclass AND e.objid = ${oid} AND e.deptype = 'e')`;
}

/** This condition is true if `c` is a chunk of a TimescaleDB hypertable, which may stand in any schema. */
export const IS_CHUNK = `(c.relname ~ '_[0-9]+_chunk$' AND NOT c.relispartition
  AND EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid) AND EXISTS (SELECT FROM pg_extension WHERE extname = 'timescaledb'))`;

/** This FROM clause gives the user's own relations. It ends in a WHERE clause that may be continued. */
export const RELATIONS = `pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE ${USER_SCHEMA} AND ${notInExtension('pg_class', 'c.oid')} AND NOT ${IS_CHUNK}`;

/** This query gives the oids of the user's own tables and their partitions. `WITH_TABLES` works them out once. */
export const TABLES = 'SELECT oid FROM own_tables';
export const WITH_TABLES = `WITH own_tables AS MATERIALIZED (
  SELECT c.oid, c.relname, c.relispartition, c.relrowsecurity, c.relpersistence
  FROM ${RELATIONS} AND c.relkind IN ('r', 'p', 'f'))`;

/** Returns SQL for the oid of a partition's whole table, and for any other relation's own oid. */
export function rootOf(oid: string): string {
  return `coalesce(pg_partition_root(${oid}), ${oid})::oid::int8`;
}

/** Returns SQL for the names of a table's columns, in the order of an array of their numbers. */
export function namesOf(table: string, numbers: string): string {
  return `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY part (number, place)
    LEFT JOIN pg_attribute ON attrelid = ${table} AND attnum = part.number ORDER BY place)`;
}

/** Returns SQL that reads, as jsonb, a catalog column which older servers lack. It gives NULL on those servers. */
export function newerColumn(row: string, name: string): string {
  return `nullif(to_jsonb(${row}) -> '${name}', 'null')`;
}
