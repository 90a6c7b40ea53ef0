import type { Index, Schema } from '../../../model/schema.js';
import type { CatalogType } from '../types.js';
import { type CatalogCounter, COUNTERS } from './catalog-counters.js';
import { type CatalogLink, LINKS } from './catalog-links.js';
import { OBJECTS } from './catalog-objects.js';
import { namesOf, newerColumn, notInExtension, RELATIONS, rootOf, TABLES, USER_SCHEMA } from './catalog-sql.js';

/** This is a table or a partition. */
export interface CatalogRelation {
  oid: number;
  /** This is the oid of the whole table for a partition, and the relation's own oid otherwise. */
  root: number;
  schema: string;
  name: string;
  /** This is pg_class.relkind: `r` for a plain table, `p` for a partitioned one and `f` for a foreign one. */
  kind: string;
  rows: number;
  /** This is the partition key, or null if the relation is not partitioned. */
  key: string | null;
}

export interface CatalogColumn {
  owner: number;
  name: string;
  type: number;
  modifier: number;
  declared: string;
  required: boolean;
  identity: boolean;
  generated: boolean;
  expression: string | null;
  /** The collation is given only if it is nondeterministic, so that different texts can be equal. */
  collation: string | null;
}

export interface CatalogIndex extends Pick<Index, 'name' | 'unique'> {
  owner: number;
  /** A part that is an expression is null. */
  columns: (string | null)[];
  primary: boolean;
  descending: boolean[];
  nullsNotDistinct: boolean | null;
  special: string | null;
  expression: string | null;
}

/** These are the rows of each of `CATALOG_QUERIES`. An `owner` is the oid of the table that the row belongs to. */
export interface CatalogRows {
  relations: CatalogRelation[];
  columns: CatalogColumn[];
  types: CatalogType[];
  indexes: CatalogIndex[];
  links: CatalogLink[];
  counters: CatalogCounter[];
  heirs: { heir: number; ancestor: number }[];
  checks: { owner: number; name: string; expression: string }[];
  objects: Schema['objects'];
  namespaces: { name: string }[];
}

/** These queries run as parts of one statement, which starts with `WITH_TABLES`. */
export const CATALOG_QUERIES: Record<keyof CatalogRows, string> = {
  // This gives each table and partition with its estimated rows. One that was never analyzed gets the live count.
  relations: `SELECT c.oid::int8, ${rootOf('c.oid')} AS root, n.nspname AS schema, c.relname AS name, c.relkind AS kind,
      CASE WHEN c.relkind = 'p' THEN 0 WHEN c.reltuples > 0 THEN c.reltuples::int8
        ELSE coalesce((SELECT pg_stat_get_live_tuples(c.oid)), 0) END AS rows,
      CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END AS key
    FROM ${RELATIONS} AND c.relkind IN ('r', 'p', 'f') ORDER BY n.nspname, c.relname`,
  // This gives the columns of each table, but not of partitions. A NOT NULL that is NOT VALID does not count.
  columns: `SELECT attrelid::int8 AS owner, attname AS name, atttypid::int8 AS type, atttypmod AS modifier,
      format_type(atttypid, atttypmod) AS declared, attidentity <> '' AS identity,
      attnotnull AND (attrelid, attnum) NOT IN (SELECT conrelid, conkey[1] FROM pg_constraint
        WHERE contype = 'n' AND conrelid <> 0 AND NOT convalidated) AS required,
      attgenerated <> '' AS generated, pg_get_expr(adbin, adrelid) AS expression,
      (SELECT format('%s.%I', collnamespace::regnamespace, collname) FROM pg_collation
        WHERE oid = attcollation AND NOT collisdeterministic) AS collation
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attnum > 0 AND NOT attisdropped AND attrelid IN (${TABLES} WHERE NOT relispartition) ORDER BY attrelid, attnum`,
  // This gives the type of every column, and in turn the base type of each domain and the element type of each array.
  types: `WITH RECURSIVE used (oid) AS (
      SELECT atttypid FROM pg_attribute WHERE attnum > 0 AND attrelid IN (${TABLES})
      UNION SELECT unnest(ARRAY[typbasetype, typelem]) FROM used JOIN pg_type t ON t.oid = used.oid)
    SELECT t.oid::int8, CASE WHEN typnamespace = 'pg_catalog'::regnamespace THEN typname END AS "builtIn", typname AS name,
      format('%s.%I', typnamespace::regnamespace, typname) AS cast, typbasetype::int8 AS base, typtypmod AS modifier,
      CASE WHEN typinput = 'array_in'::regproc THEN typelem::int8 ELSE 0 END AS element, typdelim AS delimiter,
      typnotnull AS required, typdefault AS default, CASE WHEN typtype = 'e' THEN
        ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END AS labels
    FROM used JOIN pg_type t ON t.oid = used.oid`,
  // This gives the valid indexes of tables and partitions, primary keys included, less their INCLUDE columns.
  indexes: `SELECT indrelid::int8 AS owner, relname AS name, indisunique AS unique, indisprimary AS primary,
      ${namesOf('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')} AS columns,
      ARRAY(SELECT flags & 1 = 1 FROM unnest(indoption::int2[]) flags) AS descending,
      CASE WHEN indisunique AND NOT indisprimary THEN ${newerColumn('pg_index', 'indnullsnotdistinct')} END AS "nullsNotDistinct",
      CASE WHEN indpred IS NOT NULL THEN 'partial' WHEN indexprs IS NOT NULL THEN 'expression'
        WHEN indisexclusion THEN 'exclusion' WHEN amname NOT IN ('btree', 'hash') THEN amname END AS special,
      CASE WHEN indexprs IS NOT NULL THEN (SELECT string_agg(pg_get_indexdef(indexrelid, part, false), ', ' ORDER BY part)
        FROM generate_series(1, indnkeyatts) part) END AS expression
    FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am ON pg_am.oid = i.relam
    WHERE indisvalid AND indrelid IN (${TABLES}) ORDER BY relname`,
  links: LINKS,
  counters: COUNTERS,
  // This gives each pair of a table and a table that it INHERITS from. Partitions are left out.
  heirs: `SELECT inhrelid::int8 AS heir, inhparent::int8 AS ancestor FROM pg_inherits
    WHERE inhrelid IN (${TABLES} WHERE NOT relispartition) ORDER BY inhrelid, inhseqno`,
  // This gives the CHECK constraints of tables and partitions.
  checks: `SELECT conrelid::int8 AS owner, conname AS name,
      pg_get_expr(conbin, conrelid) || CASE WHEN convalidated THEN '' ELSE ' NOT VALID' END AS expression
    FROM pg_constraint WHERE contype = 'c' AND conrelid IN (${TABLES}) ORDER BY conname`,
  objects: OBJECTS,
  // This gives the schemas that belong neither to the server nor to an extension.
  namespaces: `SELECT nspname AS name FROM pg_namespace n
    WHERE ${USER_SCHEMA} AND ${notInExtension('pg_namespace', 'n.oid')} ORDER BY 1`,
};
