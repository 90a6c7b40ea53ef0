import { textArray } from '../quoter.js';
import { TIMESCALE_TRIGGERS } from '../timescale/hypertables.js';
import { newerColumn, notInExtension, RELATIONS, TABLES, USER_SCHEMA } from './catalog-sql.js';

/** Whatever is created after the cluster itself has an oid from this one on. */
const FIRST_USER_OID = 16384;

/** Every entry of these catalogs is an object to list. Each comes with the kind of object and the SQL for its name. */
const WHOLE_CATALOGS = [
  { catalog: 'pg_extension', kind: 'extension', name: "nullif(extname, 'plpgsql')" },
  { catalog: 'pg_event_trigger', kind: 'event trigger', name: 'evtname' },
  { catalog: 'pg_publication', kind: 'publication', name: 'pubname' },
  { catalog: 'pg_statistic_ext', kind: 'statistics', name: 'stxname' },
  {
    catalog: 'pg_collation',
    kind: 'collation',
    name: "CASE WHEN collnamespace <> 'pg_catalog'::regnamespace THEN collname END",
  },
  { catalog: 'pg_operator', kind: 'operator', name: 'oprname' },
  { catalog: 'pg_ts_config', kind: 'text search configuration', name: 'cfgname' },
  { catalog: 'pg_ts_dict', kind: 'text search dictionary', name: 'dictname' },
];

/** These queries give the kind and name of each object that is no part of a table, such as a view or a routine. */
const STANDING_ALONE = [
  `SELECT CASE relkind WHEN 'v' THEN 'view' ELSE 'materialized view' END, c.relname::text
    FROM ${RELATIONS} AND relkind IN ('v', 'm')`,
  // The constructors of a range type are part of that type.
  `SELECT 'routine', proname FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace
    WHERE p.oid >= ${FIRST_USER_OID} AND ${USER_SCHEMA} AND NOT EXISTS (
      SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype IN ('e', 'i'))`,
  `SELECT 'type', typname FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace
    WHERE t.oid >= ${FIRST_USER_OID} AND typtype IN ('b', 'c', 'r') AND ${USER_SCHEMA} AND NOT EXISTS (
      SELECT FROM pg_depend WHERE classid = 'pg_type'::regclass AND objid = t.oid AND deptype IN ('e', 'i'))`,
  `SELECT 'domain check', conname FROM pg_constraint JOIN pg_namespace n ON n.oid = connamespace
    WHERE contypid <> 0 AND contype = 'c' AND ${USER_SCHEMA} AND ${notInExtension('pg_type', 'contypid')}`,
  `SELECT 'sequence', c.relname FROM ${RELATIONS} AND relkind = 'S'
    AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = c.oid)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'i')`,
  ...WHOLE_CATALOGS.map(
    ({ catalog, kind, name }) => `SELECT '${kind}', ${name} FROM ${catalog} o
      WHERE o.oid >= ${FIRST_USER_OID} AND ${notInExtension(catalog, 'o.oid')}`,
  ),
];

/** These queries give the triggers, policies and rules, and the tables that have a feature which is not portable. */
const OF_TABLES = [
  `SELECT 'trigger', tgname FROM pg_trigger WHERE NOT tgisinternal AND tgrelid IN (SELECT c.oid FROM ${RELATIONS})
    AND tgname <> ALL (${textArray(TIMESCALE_TRIGGERS)})`,
  `SELECT 'policy', polname FROM pg_policy WHERE polrelid IN (${TABLES})`,
  `SELECT 'rule', rulename FROM pg_rewrite r
    WHERE r.oid >= ${FIRST_USER_OID} AND rulename <> '_RETURN' AND ${notInExtension('pg_class', 'ev_class')}`,
  "SELECT 'the row security of', relname FROM own_tables WHERE relrowsecurity",
  "SELECT 'the UNLOGGED of', relname FROM own_tables WHERE relpersistence = 'u'",
  `SELECT 'the inheritance of', relname FROM own_tables
    WHERE NOT relispartition AND oid IN (SELECT inhrelid FROM pg_inherits)`,
  `SELECT 'the comments on', relname FROM own_tables
    WHERE oid IN (SELECT objoid FROM pg_description WHERE objoid >= ${FIRST_USER_OID} AND classoid = 'pg_class'::regclass)`,
];

/** This query gives the columns that are GENERATED ALWAYS AS IDENTITY or have a collation of their own. */
const OF_COLUMNS = `SELECT kind, relname || '.' || attname
  FROM own_tables t JOIN pg_attribute ON attrelid = t.oid, LATERAL (VALUES
    ('the GENERATED ALWAYS of', attidentity = 'a'),
    ('the collation of', attcollation <> 0 AND attcollation <> (SELECT typcollation FROM pg_type WHERE oid = atttypid))
  ) feature (kind, present)
  WHERE present AND attnum > 0 AND NOT attisdropped AND NOT relispartition`;

/** This query gives the constraints that a portable copy loses, in whole or in part. */
const OF_CONSTRAINTS = `SELECT kind, conname
  FROM own_tables t JOIN pg_constraint k ON conrelid = t.oid, LATERAL (VALUES
    ('link to an extension''s table', contype = 'f' AND NOT ${notInExtension('pg_class', 'confrelid')}),
    ('unvalidated NOT NULL', contype = 'n' AND NOT convalidated),
    ('the deferral of', contype IN ('p', 'u') AND condeferrable),
    ('the WITHOUT OVERLAPS of', contype = 'p' AND conexclop IS NOT NULL),
    ('the NOT ENFORCED of', contype = 'f' AND NOT convalidated AND ${newerColumn('k', 'conenforced')} = 'false'),
    ('partition''s own constraint', contype IN ('c', 'p', 'u', 'x') AND relispartition AND coninhcount = 0)
  ) feature (kind, present)
  WHERE present AND conparentid = 0`;

/** This query gives `Schema.objects`: all that a portable copy loses and that no other part of the Schema describes. */
export const OBJECTS = `SELECT DISTINCT kind, name
  FROM (${[...STANDING_ALONE, ...OF_TABLES, OF_COLUMNS, OF_CONSTRAINTS].join('\nUNION ALL ')}) listed (kind, name)
  WHERE name IS NOT NULL ORDER BY kind, name`;
