import { notInExtension, RELATIONS, USER_SCHEMA } from '../catalog/catalog-sql.js';
import type { PostgresSession } from '../session.js';

/** These facts say what in a destination belongs to other roles than the user. For a superuser, nothing does. */
export interface HostFacts {
  superuser: boolean;
  /** These are the host's schemas. */
  schemas: string[];
  eventTriggers: string[];
  /** These tables are closed to the user in some way. */
  tables: RestrictedTable[];
}

export interface RestrictedTable {
  schema: string;
  name: string;
  owned: boolean;
  /** The user may read it, and no row security hides rows. */
  readable: boolean;
}

export const NO_HOST: HostFacts = { superuser: false, schemas: [], eventTriggers: [], tables: [] };

/** Returns a condition that is true if the user has the rights of the role, as an owner must. */
export const actsAs = (role: string): string => `pg_has_role(${role}, 'USAGE')`;

const HOLDS_OWN_TABLE = `EXISTS (SELECT FROM pg_class c WHERE relnamespace = n.oid AND relkind IN ('r', 'p')
  AND ${actsAs('relowner')} AND ${notInExtension('pg_class', 'c.oid')})`;

const HOLDS_OTHERS_OBJECT = `(EXISTS (SELECT FROM pg_class c WHERE relnamespace = n.oid AND relkind IN ('r', 'p', 'v')
    AND NOT ${actsAs('relowner')} AND ${notInExtension('pg_class', 'c.oid')})
  OR EXISTS (SELECT FROM pg_proc p JOIN pg_language l ON l.oid = prolang WHERE pronamespace = n.oid AND lanpltrusted
    AND NOT ${actsAs('proowner')} AND ${notInExtension('pg_proc', 'p.oid')}))`;

const SERVES_OTHERS_EVENT_TRIGGER = `EXISTS (SELECT FROM pg_event_trigger JOIN pg_proc p ON p.oid = evtfoid
  WHERE pronamespace = n.oid AND NOT ${actsAs('evtowner')} AND ${notInExtension('pg_proc', 'p.oid')})`;

/**
 * A schema that an administrator made for the user to create in is the user's, and so is `public`. Supabase gives the
 * user its schema `extensions`, but keeps the functions of its own event triggers there.
 */
const HOST_SCHEMAS = `SELECT nspname FROM pg_namespace n WHERE ${USER_SCHEMA} AND nspname <> 'public' AND CASE
  WHEN ${actsAs('nspowner')} THEN ${SERVES_OTHERS_EVENT_TRIGGER} AND NOT ${HOLDS_OWN_TABLE}
  WHEN has_schema_privilege(n.oid, 'CREATE') THEN ${HOLDS_OTHERS_OBJECT} AND NOT ${HOLDS_OWN_TABLE}
  ELSE true END`;

const TABLES = `SELECT nspname AS schema, relname AS name, ${actsAs('relowner')} AS owned,
    has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT')
      AND NOT row_security_active(c.oid) AS readable
  FROM ${RELATIONS} AND relkind IN ('r', 'p') AND NOT relispartition AND (relrowsecurity OR NOT ${actsAs('relowner')})`;

export async function readHostFacts(session: PostgresSession): Promise<HostFacts> {
  const [facts] = await session.records<HostFacts>(
    `SELECT current_setting('is_superuser')::boolean AS superuser, ARRAY(${HOST_SCHEMAS}) AS schemas,
      ARRAY(SELECT evtname FROM pg_event_trigger WHERE NOT ${actsAs('evtowner')}) AS "eventTriggers",
      (SELECT coalesce(json_agg(t), '[]') FROM (${TABLES}) t WHERE NOT (owned AND readable)) AS tables`,
  );
  return facts;
}

export function restrictionOf(host: HostFacts, table: { schema: string; name: string }): RestrictedTable | undefined {
  return host.tables.find(({ schema, name }) => schema === table.schema && name === table.name);
}
