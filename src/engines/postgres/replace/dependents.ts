import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { contentsOf } from './schema-contents.js';

/** This says what a `replace` drops: the contents of `namespaces`, less the types with the oids `keptTypes`. */
export interface Replaced {
  namespaces: string[];
  hostSchemas: string[];
  keptTypes: string[];
}

/** A dependent would be dropped with the replaced schemas' contents, though it is no part of them. */
export interface Dependent {
  description: string;
  /** This is the server's word for its kind, such as `event trigger`. */
  kind: string;
  /** This is its name as DROP takes it. */
  identity: string;
  /** It belongs to the whole database and not to a schema, so the source may bring its successor. */
  databaseWide: boolean;
  /** This SQL expression fails unless the object exists. */
  address: string;
  /** These statements make it anew. They are null for the kinds where that would lose something. */
  restore: string | null;
  /** This is the publication's name, if the dependent is a table's place in a publication. */
  publication: string | null;
  /** This SQL condition is true if what it exists for is still there: a cast's types, or a published table. */
  needed: string | null;
}

// Each of the next queries gives the statements that make the object `objid` anew.

const firing = (state: string): string =>
  `CASE ${state} WHEN 'D' THEN 'DISABLE' WHEN 'A' THEN 'ENABLE ALWAYS' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE' END`;

/** The clones of a trigger on partitions come back with it, but each is switched on or off by itself. */
const TRIGGER = `SELECT concat_ws('; ', pg_get_triggerdef(t.oid), (
    SELECT string_agg(format('ALTER TABLE ONLY %s %s TRIGGER %I', own.tgrelid::regclass, ${firing('own.tgenabled')}, own.tgname), '; ')
    FROM pg_trigger own WHERE own.tgname = t.tgname AND own.tgenabled <> 'O'
      AND (own.oid = t.oid OR own.tgrelid IN (SELECT relid FROM pg_partition_tree(t.tgrelid)))))
  FROM pg_trigger t WHERE t.oid = objid`;

/** A policy is made anew only on a host's table, where the user may have put it for the user's own tables' sake. */
function policyIn(hostSchemas: string[]): string {
  return `SELECT format('CREATE POLICY %I ON %s AS %s FOR %s TO %s %s %s', polname, polrelid::regclass, permissive, cmd,
      (SELECT string_agg(quote_ident(role), ', ') FROM unnest(roles) role),
      'USING (' || qual || ')', 'WITH CHECK (' || with_check || ')')
    FROM pg_policy p JOIN pg_class c ON c.oid = polrelid JOIN pg_namespace n ON n.oid = relnamespace
      JOIN pg_policies ON (schemaname, tablename, policyname) = (nspname, relname, polname)
    WHERE p.oid = objid AND nspname = ANY (${textArray(hostSchemas)})`;
}

const EVENT_TRIGGER = `SELECT format('CREATE EVENT TRIGGER %1$I ON %2$I %3$s EXECUTE FUNCTION %4$s;
    ALTER EVENT TRIGGER %1$I %5$s', evtname, evtevent,
    'WHEN TAG IN (' || (SELECT string_agg(quote_literal(tag), ', ') FROM unnest(evttags) tag) || ')',
    evtfoid::regprocedure, ${firing('evtenabled')})
  FROM pg_event_trigger WHERE oid = objid`;

const CAST = `SELECT format('CREATE CAST (%s AS %s) %s %s', castsource::regtype, casttarget::regtype,
    CASE castmethod WHEN 'f' THEN 'WITH FUNCTION ' || castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END,
    CASE castcontext WHEN 'a' THEN 'AS ASSIGNMENT' WHEN 'i' THEN 'AS IMPLICIT' END)
  FROM pg_cast WHERE oid = objid`;

const STATISTICS = `SELECT pg_get_statisticsobjdef(oid) || CASE WHEN stxstattarget >= 0
    THEN format('; ALTER STATISTICS %s SET STATISTICS %s', known.identity, stxstattarget) ELSE '' END
  FROM pg_statistic_ext WHERE oid = objid`;

/** PostgreSQL 14 has neither column lists nor row filters. */
function publishedTable(hasFilters: boolean): string {
  const columns = `'(' || (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
    WHERE attrelid = prrelid AND attnum = ANY (prattrs)) || ')'`;
  const filters = hasFilters ? `concat(${columns}, ' WHERE (' || pg_get_expr(prqual, prrelid) || ')')` : "''";
  return `SELECT format('ALTER PUBLICATION %I ADD TABLE ONLY %s %s', pubname, prrelid::regclass, ${filters})
    FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid WHERE r.oid = objid`;
}

/** This expression gives the table that a trigger, policy, rule, default or partition belongs to. */
const HOST_TABLE = `CASE classid
  WHEN 'pg_trigger'::regclass THEN (SELECT tgrelid FROM pg_trigger WHERE oid = objid)
  WHEN 'pg_policy'::regclass THEN (SELECT polrelid FROM pg_policy WHERE oid = objid)
  WHEN 'pg_rewrite'::regclass THEN (SELECT ev_class FROM pg_rewrite WHERE oid = objid)
  WHEN 'pg_attrdef'::regclass THEN (SELECT adrelid FROM pg_attrdef WHERE oid = objid)
  WHEN 'pg_class'::regclass THEN pg_partition_root(objid)::oid END`;

/**
 * This expression gives the schema that an object counts as part of, or NULL if it belongs to the whole database. A
 * part of a table, or statistics on one, is outside when the table is. A member of an operator family stands where the
 * operator family does.
 */
const HOME = `coalesce(
  (SELECT relnamespace FROM pg_class WHERE oid = ${HOST_TABLE} AND relnamespace NOT IN (SELECT oid FROM replaced)),
  (SELECT relnamespace FROM pg_statistic_ext s JOIN pg_class c ON c.oid = stxrelid
    WHERE s.tableoid = classid AND s.oid = objid AND relnamespace NOT IN (SELECT oid FROM replaced)),
  to_regnamespace(known.schema)::oid,
  (SELECT relnamespace FROM pg_class WHERE oid = ${HOST_TABLE}),
  (SELECT opfnamespace FROM pg_opfamily WHERE oid = CASE classid
    WHEN 'pg_amop'::regclass THEN (SELECT amopfamily FROM pg_amop WHERE oid = objid)
    WHEN 'pg_amproc'::regclass THEN (SELECT amprocfamily FROM pg_amproc WHERE oid = objid) END))`;

/** The server makes and drops some objects as parts of others. A view is found only by such a part, its rule. */
const IS_PART = `classid <> 'pg_rewrite'::regclass AND EXISTS (SELECT FROM pg_depend whole
  WHERE whole.classid = doomed.classid AND whole.objid = doomed.objid AND whole.objsubid = 0 AND whole.deptype IN ('i', 'P')
    AND (whole.refclassid, whole.refobjid) IN (SELECT classid, objid FROM doomed))`;

/**
 * Finds all that would be dropped along with what the schemas hold. The search path must be empty. In the query,
 * `doomed` follows pg_depend from the schemas' contents to all that CASCADE would drop, and `placed` gives each such
 * object its schema. The result is those that stand elsewhere, with event triggers last.
 */
export async function findDependents(
  session: PostgresSession,
  { namespaces, hostSchemas, keptTypes }: Replaced,
): Promise<Dependent[]> {
  const version = await session.number('SHOW server_version_num');
  const comment = `format('; COMMENT ON %s %s IS ', replace(known.type, ' object', ''), known.identity)
    || quote_literal((SELECT description FROM pg_description WHERE classoid = classid AND objoid = objid))`;
  return session.records<Dependent>(
    `WITH RECURSIVE doomed (classid, objid, objsubid) AS (SELECT *, 0 FROM (${contentsOf(namespaces, keptTypes)}) contents
        UNION SELECT d.classid, d.objid, d.objsubid FROM doomed JOIN pg_depend d ON d.refclassid = doomed.classid
          AND d.refobjid = doomed.objid AND doomed.objsubid IN (0, d.refobjsubid)),
      replaced AS (SELECT oid FROM pg_namespace WHERE nspname = ANY (${textArray(namespaces)})),
      placed AS MATERIALIZED (SELECT doomed.*, ${HOME} AS home FROM doomed, pg_identify_object(classid, objid, objsubid) known
        WHERE NOT (${IS_PART}))
    SELECT regexp_replace(pg_describe_object(classid, objid, objsubid), '^rule _RETURN on ', '') AS description,
      known.type AS kind, known.identity, home IS NULL AS "databaseWide",
      format('pg_get_object_address(%L, %L, %L)', address.type, object_names, object_args) AS address,
      CASE classid WHEN 'pg_trigger'::regclass THEN (${TRIGGER}) WHEN 'pg_event_trigger'::regclass THEN (${EVENT_TRIGGER})
        WHEN 'pg_cast'::regclass THEN (${CAST}) WHEN 'pg_statistic_ext'::regclass THEN (${STATISTICS})
        WHEN 'pg_policy'::regclass THEN (${policyIn(hostSchemas)})
        WHEN 'pg_publication_rel'::regclass THEN (${publishedTable(version >= 150000)})
        END || coalesce(${comment}, '') AS restore,
      CASE classid WHEN 'pg_publication_rel'::regclass THEN object_args[1] END AS publication,
      CASE classid WHEN 'pg_publication_rel'::regclass
          THEN format('to_regclass(%L) IS NOT NULL', format('%I.%I', object_names[1], object_names[2]))
        WHEN 'pg_cast'::regclass
          THEN format('to_regtype(%L) IS NOT NULL AND to_regtype(%L) IS NOT NULL', object_names[1], object_args[1])
        END AS needed
    FROM placed, pg_identify_object(classid, objid, objsubid) known,
      pg_identify_object_as_address(classid, objid, objsubid) address
    WHERE home IS NULL OR (home NOT IN (SELECT oid FROM replaced) AND home::regnamespace::text !~ '^(pg_toast|pg_temp|_timescaledb_)')
    ORDER BY classid = 'pg_event_trigger'::regclass, 1`,
  );
}
