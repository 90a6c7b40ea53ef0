import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { contentsOf } from './schema-contents.js';

/** These are the owner and grants of an object, or the grants of one of its columns. */
export interface Rights {
  /** This is the object as ALTER and GRANT name it, such as `TYPE public.stage`. */
  object: string;
  column: string | null;
  owner: string | null;
  /** A sequence that belongs to a column changes its owner along with the table. */
  followsTable: boolean;
  /** These are the GRANT statements. They are null where the object has the built-in rights. */
  grants: string[] | null;
}

/**
 * These objects have an owner but no grants. Each entry is a kind, its catalog, and the column that holds the owner.
 */
const OWNED_ONLY = [
  ['COLLATION', 'pg_collation', 'collowner'],
  ['CONVERSION', 'pg_conversion', 'conowner'],
  ['OPERATOR', 'pg_operator', 'oprowner'],
  ['OPERATOR CLASS', 'pg_opclass', 'opcowner'],
  ['OPERATOR FAMILY', 'pg_opfamily', 'opfowner'],
  ['STATISTICS', 'pg_statistic_ext', 'stxowner'],
  ['TEXT SEARCH CONFIGURATION', 'pg_ts_config', 'cfgowner'],
  ['TEXT SEARCH DICTIONARY', 'pg_ts_dict', 'dictowner'],
];
const INSIDE = '(o.tableoid, o.oid) IN (SELECT classid, objid FROM contents)';

/**
 * Returns a query that gives the `Rights` of each object in the schemas, and of each event trigger. A column has a row
 * only if it has grants of its own, unless `withEveryColumn` is set.
 */
function rightsIn(namespaces: string[], withEveryColumn: boolean): string {
  const ownedOnly = OWNED_ONLY.map(
    ([kind, catalog, owner]) =>
      `UNION ALL SELECT '${kind}', tableoid, oid, NULL, NULL, ${owner} FROM ${catalog} o WHERE ${INSIDE}`,
  );
  return `WITH contents AS (${contentsOf(namespaces)}), objects (kind, catalog, id, part, acl, owner) AS (
      SELECT CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, o.tableoid, o.oid, NULL, relacl, relowner
        FROM pg_class o JOIN pg_namespace n ON n.oid = relnamespace
        WHERE ${INSIDE} OR (relkind = 'S' AND nspname = ANY (${textArray(namespaces)}) AND NOT EXISTS (
          SELECT FROM pg_depend WHERE classid = o.tableoid AND objid = o.oid AND deptype = 'e'))
      UNION ALL SELECT 'TABLE', o.tableoid, o.oid, attname::text, attacl, NULL
        FROM pg_attribute JOIN pg_class o ON o.oid = attrelid
        WHERE (${withEveryColumn} OR attacl IS NOT NULL) AND NOT attisdropped AND ${INSIDE}
      UNION ALL SELECT 'ROUTINE', tableoid, oid, NULL, proacl, proowner FROM pg_proc o WHERE ${INSIDE}
      UNION ALL SELECT 'TYPE', tableoid, oid, NULL, typacl, typowner FROM pg_type o WHERE typisdefined AND ${INSIDE}
      ${ownedOnly.join('\n')}
      UNION ALL SELECT 'EVENT TRIGGER', tableoid, oid, NULL, NULL, evtowner FROM pg_event_trigger)
    SELECT kind || ' ' || identity AS object, part AS column, owner::regrole::text AS owner,
      kind = 'SEQUENCE' AND EXISTS (SELECT FROM pg_depend
        WHERE classid = catalog AND objid = id AND refclassid = catalog AND deptype IN ('a', 'i')) AS "followsTable",
      CASE WHEN acl IS NOT NULL THEN ARRAY(SELECT format('GRANT %s %s ON %s %s TO %s %s', privilege_type,
        '(' || quote_ident(part) || ')', kind, identity, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
        CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
        FROM aclexplode(CASE WHEN cardinality(acl) > 0 THEN acl END)) END AS grants
    FROM objects, pg_identify_object(catalog, id, 0) ORDER BY kind DESC, part NULLS FIRST`;
}

/** Reads the rights on what the schemas hold, where a new object of the user's would not have the same. */
export function readRights(session: PostgresSession, namespaces: string[]): Promise<Rights[]> {
  return session.records<Rights>(
    `SELECT * FROM (${rightsIn(namespaces, false)}) rights WHERE grants IS NOT NULL OR owner <> quote_ident(current_user)`,
  );
}

/** `defaultGrantees` are the roles that ALTER DEFAULT PRIVILEGES may have given rights on the new object. */
function transferRights(old: Rights, successor: Rights, defaultGrantees: string[]): string[] {
  const { object, owner, grants } = old;
  if (old.column !== null) return grants ?? [];
  const statements: string[] = [];
  if (owner !== successor.owner && !successor.followsTable) statements.push(`ALTER ${object} OWNER TO ${owner}`);
  // Default privileges must not hand back what was revoked from the old object.
  if (grants) {
    statements.push(`REVOKE ALL ON ${object} FROM ${['PUBLIC', owner, ...defaultGrantees].join(', ')}`, ...grants);
  }
  return statements;
}

/** Returns the statements that hand old objects' owners and grants to the new ones of the same names. */
export async function restoringRights(
  session: PostgresSession,
  before: Rights[],
  namespaces: string[],
): Promise<string[]> {
  if (before.length === 0) return [];
  const idOf = ({ object, column }: Rights): string => JSON.stringify([object, column]);
  const withColumns = before.some(({ column }) => column !== null);
  const now = new Map(
    (await session.records<Rights>(rightsIn(namespaces, withColumns))).map((found) => [idOf(found), found]),
  );
  const grantees = await session.query(
    'SELECT DISTINCT grantee::regrole::text FROM pg_default_acl, aclexplode(defaclacl) WHERE grantee <> 0',
  );
  const defaultGrantees = grantees.flat().map(String);
  const statements: string[] = [];
  for (const old of before) {
    const successor = now.get(idOf(old));
    if (successor) statements.push(...transferRights(old, successor, defaultGrantees));
  }
  return statements;
}
