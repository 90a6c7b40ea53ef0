import type { LoadPlan } from '../../../model/destination.js';
import { codeOf } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { viewsReading } from '../load/materialized-views.js';
import { sequenceUses } from '../load/sequences.js';
import { textArray } from '../quoter.js';
import { contentsOf } from '../replace/schema-contents.js';
import type { PostgresSession } from '../session.js';
import { actsAs } from './host-facts.js';
import { missingRightsError } from './missing-rights-error.js';

export interface Needs {
  plan: LoadPlan;
  /** These existing tables get rows. */
  written: Table[];
  /** Tells whether a table has rows. */
  isFilled(table: Table): Promise<boolean>;
}

/** A gap is something that the load needs and lacks. Some count only on a condition that SQL does not test. */
interface Gap {
  remedy: string;
  condition: 'merges' | 'fires' | 'behind' | null;
}

/** Returns a query for the tables' oids. A cast to regclass would fail in a schema that the user may not use. */
function oids(tables: readonly Table[]): string {
  const schemas = textArray(tables.map(({ schema }) => schema));
  const names = textArray(tables.map(({ name }) => name));
  return `SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE (nspname::text, relname::text) IN (SELECT * FROM unnest(${schemas}, ${names}))`;
}

const RELATIONS = 'pg_class c JOIN pg_namespace n ON n.oid = relnamespace';
const NAME = "format('%I.%I', nspname, relname)";

const READ_ONLY = `SELECT CASE WHEN pg_is_in_recovery() THEN 'The destination is a read-only standby. Give its primary.'
    ELSE format('ALTER ROLE %I SET default_transaction_read_only = off;', current_user) END, NULL
  WHERE current_setting('transaction_read_only')::boolean`;

function onDatabase(right: string, condition: Gap['condition']): string {
  return `SELECT format('GRANT ${right} ON DATABASE %I TO %I;', current_database(), current_user),
    ${condition ? `'${condition}'` : 'NULL'} WHERE NOT has_database_privilege(current_database(), '${right}')`;
}

function onSchemas(right: string, tables: Table[]): string {
  return `SELECT format('GRANT ${right} ON SCHEMA %I TO %I;', nspname, current_user), NULL FROM pg_namespace
    WHERE nspname = ANY (${textArray(tables.map(({ schema }) => schema))}) AND NOT has_schema_privilege(oid, '${right}')`;
}

function onTables(right: string, tables: Table[], condition: Gap['condition'] = null): string {
  const has = right === 'DELETE' ? 'has_table_privilege' : 'has_any_column_privilege';
  return `SELECT format('GRANT ${right} ON %s TO %I;', string_agg(${NAME}, ', ' ORDER BY nspname, relname), current_user),
      ${condition ? `'${condition}'` : 'NULL'}
    FROM ${RELATIONS} WHERE c.oid IN (${oids(tables)}) AND NOT ${has}(c.oid, '${right}') HAVING count(*) > 0`;
}

function forNewSchemas(tables: Table[]): string {
  return `${onDatabase('CREATE', null)}
    AND NOT ${textArray(tables.map(({ schema }) => schema))} <@ ARRAY(SELECT nspname::text FROM pg_namespace)`;
}

/**
 * A sequence that is past the copied keys need only be read, which is known only once they are written. So a lack of
 * UPDATE is listed with any other lack, but does not stop a run by itself.
 */
function onSequences(tables: Table[]): string {
  return `SELECT DISTINCT format('GRANT SELECT, UPDATE ON SEQUENCE %s TO %I;', sequence, current_user),
      CASE WHEN has_sequence_privilege(sequence, 'SELECT, USAGE') THEN 'behind' END
    FROM (${sequenceUses(`ARRAY(${oids(tables)})`)} AND t.typcategory = 'N') used
    WHERE NOT (has_sequence_privilege(sequence, 'SELECT, USAGE') AND has_sequence_privilege(sequence, 'UPDATE'))`;
}

/** Since version 17, the right MAINTAIN serves as well as owning the view. */
const MAY_REFRESH = `CASE WHEN current_setting('server_version_num')::int >= 170000
  THEN has_table_privilege(c.oid, 'MAINTAIN') ELSE false END OR ${actsAs('relowner')}`;

function toRefreshViews({ reuse, replace, create }: LoadPlan): string {
  const staying = replace ? `AND (c.tableoid, c.oid) NOT IN (${contentsOf(create.namespaces)})` : '';
  const views = `${RELATIONS} WHERE c.oid IN (SELECT oid FROM (${viewsReading(`ARRAY(${oids(reuse)})`)}) stale) ${staying}`;
  return `SELECT format('ALTER MATERIALIZED VIEW %s OWNER TO %I; -- It reads tables that change, so it is refreshed.',
      ${NAME}, current_user), NULL FROM ${views} AND NOT (${MAY_REFRESH})
    UNION ALL SELECT format('GRANT USAGE ON SCHEMA %I TO %I;', nspname, current_user), NULL
      FROM ${views} AND NOT has_schema_privilege(n.oid, 'USAGE')`;
}

function pastRowSecurity(tables: Table[]): string {
  return `SELECT format('ALTER ROLE %I BYPASSRLS; -- for the row-level security of %s', current_user,
      string_agg(${NAME}, ', ' ORDER BY nspname, relname)), NULL
    FROM ${RELATIONS} WHERE c.oid IN (${oids(tables)}) AND NOT ${actsAs('relowner')} AND row_security_active(c.oid)
    HAVING count(*) > 0`;
}

function toHoldOffTriggers(tables: Table[]): string {
  return `SELECT format('GRANT SET ON PARAMETER session_replication_role TO %I; -- Triggers would fire on the copied rows: %s. '
      'Or run as their table''s owner, or with --allow-triggers.', current_user,
      string_agg(format('%I on %s', tgname, c.oid::regclass), ', ' ORDER BY tgname)), 'fires'
    FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_proc p ON p.oid = tgfoid
    WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') AND c.oid IN (${oids(tables)})
      AND NOT ${actsAs('relowner')} AND NOT ${actsAs('proowner')} HAVING count(*) > 0`;
}

/** The owner of a schema may drop all that is in it. */
function toDrop(namespaces: string[]): string {
  return `SELECT format('GRANT %s TO %I; -- To replace %s, you must be owner. Or set "schema" to "existing" to fill them.',
      relowner::regrole, current_user, string_agg(${NAME}, ', ' ORDER BY nspname, relname)), NULL
    FROM ${RELATIONS} WHERE (c.tableoid, c.oid) IN (${contentsOf(namespaces)})
      AND NOT ${actsAs('relowner')} AND NOT ${actsAs('nspowner')} GROUP BY relowner`;
}

async function maySetReplicationRole(session: PostgresSession): Promise<boolean> {
  // Only trying tells, as some hosts give this right through an extension and not by a grant.
  try {
    await session.attempt('SET LOCAL session_replication_role = replica');
    return true;
  } catch (error) {
    if (codeOf(error) !== '42501') throw error;
    return false;
  }
}

async function anyFilled(tables: Table[], { isFilled }: Needs): Promise<boolean> {
  for (const table of tables) {
    if (await isFilled(table)) return true;
  }
  return false;
}

/** Throws one error that lists all the rights and settings which a load needs and lacks, as statements to ask for. */
export async function checkRights(session: PostgresSession, needs: Needs): Promise<void> {
  const { plan, written } = needs;
  const { create, reuse, empty } = plan;
  const created = new Set(create.tables.map(({ id }) => id));
  const parents = create.links.map(({ parent }) => parent).filter(({ id }) => !created.has(id));
  const merged = written.filter((table) => !empty.includes(table));
  const queries = [READ_ONLY, forNewSchemas(create.tables), onSchemas('CREATE', create.tables)];
  queries.push(onSchemas('USAGE', [...create.tables, ...reuse, ...parents]));
  if (plan.replace) queries.push(toDrop(create.namespaces));
  if (parents.length > 0) queries.push(onTables('REFERENCES', parents));
  if (reuse.length > 0) {
    queries.push(onTables('SELECT', written), onTables('INSERT', written), onTables('DELETE', empty));
    queries.push(onSequences(written), pastRowSecurity(reuse), onDatabase('TEMPORARY', 'merges'));
    queries.push(toRefreshViews(plan));
    if (plan.onDuplicate === 'override') queries.push(onTables('UPDATE', merged, 'merges'));
    if (!plan.allowTriggers) queries.push(toHoldOffTriggers(reuse));
  }
  const gaps = await session.records<Gap>(
    `SELECT * FROM (SELECT NULL::text, NULL::text WHERE false UNION ALL ${queries.join('\nUNION ALL ')}) gaps (remedy, condition)`,
  );

  const lacking: Gap[] = [];
  for (const gap of gaps) {
    const { condition } = gap;
    if (condition === 'merges' && !(await anyFilled(merged, needs))) continue;
    if (condition === 'fires' && (await maySetReplicationRole(session))) continue;
    lacking.push(gap);
  }
  if (lacking.every(({ condition }) => condition === 'behind')) return;
  throw missingRightsError(lacking.map(({ remedy }) => remedy));
}
