import type { DdlStatement } from '../../../model/ddl.js';
import { RELATIONS } from '../catalog/catalog-sql.js';
import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** pg_dump locks each table that it describes, which takes SELECT on all of it. These tables are described without it. */
export interface UnlockableTables {
  /** Each name is quoted, and has its schema. */
  names: string[];
  /** These are their definitions, in the form of pg_dump's output. */
  dump: string;
}

const IDENTITY = `(SELECT format(' GENERATED %s AS IDENTITY (SEQUENCE NAME %s START WITH %s INCREMENT BY %s MINVALUE %s MAXVALUE %s CACHE %s%s)',
    CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, seqrelid::regclass, seqstart, seqincrement,
    seqmin, seqmax, seqcache, CASE WHEN seqcycle THEN ' CYCLE' END)
  FROM pg_depend JOIN pg_sequence ON seqrelid = objid
  WHERE classid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum AND deptype = 'i')`;

const COLUMNS = `SELECT concat(quote_ident(attname), ' ', format_type(atttypid, atttypmod),
    CASE WHEN attcollation <> typcollation THEN ' COLLATE ' || attcollation::regcollation END,
    CASE WHEN attgenerated <> '' THEN format(' GENERATED ALWAYS AS (%s)%s', pg_get_expr(adbin, adrelid),
      CASE attgenerated WHEN 's' THEN ' STORED' END) END,
    (SELECT format(' CONSTRAINT %I', conname) FROM pg_constraint
      WHERE conrelid = attrelid AND contype = 'n' AND conkey[1] = attnum),
    CASE WHEN attnotnull THEN ' NOT NULL' END, ${IDENTITY})
  FROM pg_attribute JOIN pg_type y ON y.oid = atttypid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

const CHECKS = `SELECT format('CONSTRAINT %I %s', conname, pg_get_constraintdef(k.oid)) FROM pg_constraint k
  WHERE conrelid = t.oid AND contype = 'c' AND convalidated ORDER BY conname`;

const POLICY = `concat(format('CREATE POLICY %I ON %s', polname, t.id), CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END,
  ' FOR ', CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
  ' TO ' || (SELECT string_agg(role::regrole::text, ', ') FROM unnest(polroles) role WHERE role <> 0),
  ' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')`;

const firing = (state: string, what: string, name: string): string => `CASE WHEN ${state} <> 'O' THEN
  format('; ALTER TABLE %s %s ${what} %I', t.id,
    CASE ${state} WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, ${name}) ELSE '' END`;

const constraints = (kind: string, condition: string): string => `SELECT '${kind}', relname || ' ' || conname,
    format('ALTER TABLE %s%s ADD CONSTRAINT %I %s', CASE WHEN contype NOT IN ('c', 'f') THEN 'ONLY ' END,
      t.id, conname, pg_get_constraintdef(k.oid))
  FROM t JOIN pg_constraint k ON conrelid = t.oid WHERE ${condition}`;

/** Each query gives the kind, name and SQL of some parts of the tables `t`. They are in the order of their creation. */
const PARTS = [
  `SELECT 'TABLE', relname::text, concat('CREATE ', CASE relpersistence WHEN 'u' THEN 'UNLOGGED ' END, 'TABLE ', t.id,
    ' (', array_to_string(ARRAY(${COLUMNS}) || ARRAY(${CHECKS}), ', '), ')', ' PARTITION BY ' || pg_get_partkeydef(t.oid),
    ' WITH (' || array_to_string(reloptions, ', ') || ')') FROM t`,
  `SELECT 'TABLE ATTACH', relname, CASE WHEN relispartition
      THEN format('ALTER TABLE ONLY %s ATTACH PARTITION %s %s', inhparent::regclass, t.id, pg_get_expr(relpartbound, t.oid))
      ELSE format('ALTER TABLE ONLY %s INHERIT %s', t.id, inhparent::regclass) END
    FROM t JOIN pg_inherits ON inhrelid = t.oid`,
  // pg_dump leaves out the defaults that an heir takes from its parent, which does not have them yet.
  `SELECT 'DEFAULT', relname || ' ' || attname,
      format('ALTER TABLE ONLY %s ALTER COLUMN %I SET DEFAULT %s', adrelid::regclass, attname, pg_get_expr(adbin, adrelid))
    FROM pg_attrdef JOIN pg_attribute ON attrelid = adrelid AND attnum = adnum JOIN pg_class c ON c.oid = adrelid
    WHERE attgenerated = '' AND adrelid IN (SELECT oid FROM t UNION SELECT inhrelid FROM t JOIN pg_inherits ON inhparent = t.oid)`,
  `SELECT 'SEQUENCE OWNED BY', s.relname, format('ALTER SEQUENCE %s OWNED BY %s.%I', objid::regclass, t.id, attname)
    FROM t JOIN pg_depend ON refobjid = t.oid AND classid = 'pg_class'::regclass AND deptype = 'a'
    JOIN pg_class s ON s.oid = objid AND s.relkind = 'S' JOIN pg_attribute ON attrelid = t.oid AND attnum = refobjsubid`,
  `SELECT 'COMMENT', CASE objsubid WHEN 0 THEN 'TABLE ' ELSE 'COLUMN ' END || relname,
      format('COMMENT ON %s IS %L', coalesce('COLUMN ' || t.id || '.' || quote_ident(attname), 'TABLE ' || t.id), description)
    FROM t JOIN pg_description ON objoid = t.oid AND classoid = 'pg_class'::regclass
    LEFT JOIN pg_attribute ON attrelid = t.oid AND attnum = objsubid`,
  constraints('CONSTRAINT', "contype IN ('p', 'u', 'x')"),
  constraints('CHECK CONSTRAINT', "contype = 'c' AND NOT convalidated AND conislocal"),
  `SELECT 'INDEX', i.relname, pg_get_indexdef(indexrelid)
    FROM t JOIN pg_index ON indrelid = t.oid JOIN pg_class i ON i.oid = indexrelid
    WHERE (indisvalid OR t.relkind = 'p')
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u', 'x'))`,
  `SELECT 'INDEX ATTACH', relname, format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, inhrelid::regclass)
    FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid
    WHERE EXISTS (SELECT FROM t JOIN pg_index ON indrelid = t.oid WHERE indexrelid IN (inhrelid, inhparent))`,
  constraints('FK CONSTRAINT', "contype = 'f' AND conparentid = 0"),
  `SELECT 'TRIGGER', relname || ' ' || tgname, pg_get_triggerdef(g.oid) || ${firing('tgenabled', 'TRIGGER', 'tgname')}
    FROM t JOIN pg_trigger g ON tgrelid = t.oid WHERE NOT tgisinternal AND tgparentid = 0`,
  `SELECT 'RULE', relname || ' ' || rulename, rtrim(pg_get_ruledef(r.oid), ';') || ${firing('ev_enabled', 'RULE', 'rulename')}
    FROM t JOIN pg_rewrite r ON ev_class = t.oid`,
  `SELECT 'ROW SECURITY', relname, format('ALTER TABLE %s %s ROW LEVEL SECURITY', t.id, verb)
    FROM t, LATERAL (VALUES ('ENABLE', relrowsecurity), ('FORCE', relforcerowsecurity)) setting (verb, present) WHERE present`,
  `SELECT 'POLICY', relname || ' ' || polname, ${POLICY} FROM t JOIN pg_policy ON polrelid = t.oid`,
];

/** Describes the tables that the user may not lock. It changes the session's settings, so give it one of its own. */
export async function readUnlockableTables(
  session: PostgresSession,
  excludedSchemas: string[],
): Promise<UnlockableTables> {
  // Under these settings the server writes names as pg_dump does.
  await session.execute("SET LOCAL search_path = ''; SET LOCAL quote_all_identifiers = on");
  const tables = `WITH t AS (SELECT c.*, c.oid::regclass::text AS id FROM ${RELATIONS} AND relkind IN ('r', 'p')
    AND nspname <> ALL (${textArray(excludedSchemas)})
    AND NOT (has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE')))`;
  const parts = PARTS.map(
    (sql, place) => `SELECT ${place}, kind, name::text, sql FROM (${sql}) part (kind, name, sql)`,
  );
  const names = await session.query(`${tables} SELECT id FROM t`);
  const rows = await session.query(`${tables} ${parts.join(' UNION ALL ')} ORDER BY 1, 3, 4`);
  const entries = rows.map(
    ([, kind, name, sql]) =>
      `-- Name: ${String(name).replace(/[\r\n]/g, ' ')}; Type: ${kind}; Schema: -; Owner: -\n${sql};\n`,
  );
  return { names: names.map(([name]) => String(name)), dump: entries.join('') };
}

function isBeforeRows({ phase }: DdlStatement): boolean {
  return phase === 'setup' || phase === 'table';
}

/** Puts the definitions of unlockable tables among pg_dump's. A table comes before the first thing that names it. */
export function withUnlockable(dumped: DdlStatement[], added: DdlStatement[], names: string[]): DdlStatement[] {
  const early = dumped.filter(isBeforeRows);
  for (const table of added.filter(({ kind }) => kind === 'TABLE')) {
    const name = names.find((candidate) => table.sql.includes(`TABLE ${candidate} (`));
    const firstUse = early.findIndex(({ sql }) => name !== undefined && sql.includes(name));
    early.splice(firstUse < 0 ? early.length : firstUse, 0, table);
  }
  const parts = added.filter(({ kind }) => kind !== 'TABLE');
  const isIndex = ({ phase, kind }: DdlStatement): boolean => phase === 'index' && kind !== 'INDEX ATTACH';
  return [
    ...early,
    ...parts.filter(isBeforeRows),
    ...parts.filter(isIndex),
    ...dumped.filter((definition) => !isBeforeRows(definition)),
    ...parts.filter((part) => !isBeforeRows(part) && !isIndex(part)),
  ];
}
