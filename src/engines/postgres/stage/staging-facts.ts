import type { CreatePlan } from '../../../model/ddl.js';
import { actsAs } from '../host/host-facts.js';
import { LOCK_ROOM, LOCKS_TO_DROP_ALL } from '../load/lock-table.js';
import { textArray } from '../quoter.js';
import { contentsOf } from '../replace/schema-contents.js';
import type { PostgresSession } from '../session.js';
import type { QualifiedName } from './qualified-names.js';

/** These facts about a destination decide whether, and how, a load can be staged in it. */
export interface StagingFacts {
  /** This says why it cannot, as the end of a sentence. */
  obstacle: string | null;
  /** The schemas that the load takes over hold something that a `replace` would drop. */
  hasContents: boolean;
  extensions: string[];
  /** These objects in those schemas outlive a `replace`, as the parts of extensions do. */
  staying: QualifiedName[];
  /** These enums, domains and composite types of the user's may stay, if the source has the very same. */
  types: (QualifiedName & { oid: string })[];
  /** This counts the tables, views and sequences in those schemas. */
  relations: number;
  /** The server is sure to have room for this many locks. */
  lockRoom: number;
  locksToDrop: number;
}

/** Each entry is a catalog of named objects, and the prefix of its columns. */
const NAMED = [
  ['pg_class', 'rel'],
  ['pg_type', 'typ'],
  ['pg_proc', 'pro'],
  ['pg_collation', 'coll'],
  ['pg_opclass', 'opc'],
  ['pg_ts_config', 'cfg'],
  ['pg_ts_dict', 'dict'],
  ['pg_ts_parser', 'prs'],
  ['pg_ts_template', 'tmpl'],
];

/** The server finds a cast or an operator class by its types, so a new table could come to rely on an old one. */
const FOUND_BY_TYPE = `SELECT FROM contents WHERE classid = 'pg_opclass'::regclass
  OR (classid = 'pg_proc'::regclass AND objid IN (SELECT castfunc FROM pg_cast c WHERE NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'i')))`;
export const OWN_OPERATORS = 'the schema has operators or cast functions of its own';

const OBSTACLE = `coalesce(
  (SELECT 'the user lacks the right CREATE on the database' WHERE NOT has_database_privilege(current_database(), 'CREATE')),
  (SELECT format('the event trigger %I has to see each table made under its own name', min(evtname))
    FROM pg_event_trigger WHERE evtenabled IN ('O', 'A') AND evtevent <> 'login' HAVING count(*) > 0),
  (SELECT format('the publication %I would send rows under other names than their tables''', min(pubname))
    FROM pg_publication WHERE puballtables HAVING count(*) > 0),
  (SELECT '${OWN_OPERATORS}' WHERE EXISTS (${FOUND_BY_TYPE})))`;

function stayingIn([catalog, prefix]: string[]): string {
  const isOthersFunction = "(o.tableoid, o.oid) NOT IN (SELECT * FROM contents) AND NOT pg_has_role(proowner, 'USAGE')";
  return `SELECT nspname AS schema, ${prefix}name AS name FROM ${catalog} o JOIN taken n ON n.oid = ${prefix}namespace
    WHERE (o.tableoid, o.oid) IN (SELECT classid, objid FROM pg_depend WHERE deptype = 'e')
      ${catalog === 'pg_proc' ? `OR (${isOthersFunction})` : ''}`;
}

/** A type that a cast is for must go, as the source would bring the cast a second time. */
const TYPES = `SELECT t.oid, nspname AS schema, typname AS name FROM pg_type t JOIN taken n ON n.oid = typnamespace
  WHERE typtype IN ('e', 'd', 'c') AND (t.tableoid, t.oid) IN (SELECT * FROM contents) AND ${actsAs('typowner')}
    AND NOT EXISTS (SELECT FROM pg_cast WHERE castsource IN (t.oid, typarray) OR casttarget IN (t.oid, typarray))`;

export async function readStagingFacts(session: PostgresSession, { namespaces }: CreatePlan): Promise<StagingFacts> {
  const list = (sql: string): string => `(SELECT coalesce(json_agg(item), '[]') FROM (${sql}) item)`;
  const [facts] = await session.records<StagingFacts>(
    `WITH contents AS MATERIALIZED (${contentsOf(namespaces)}),
      taken AS (SELECT oid, nspname FROM pg_namespace WHERE nspname = ANY (${textArray(namespaces)}))
    SELECT ${OBSTACLE} AS obstacle, EXISTS (SELECT FROM contents) AS "hasContents",
      ARRAY(SELECT extname FROM pg_extension) AS extensions,
      ${list(NAMED.map(stayingIn).join(' UNION '))} AS staying, ${list(TYPES)} AS types,
      (SELECT count(*) FROM pg_class WHERE relnamespace IN (SELECT oid FROM taken) AND relkind NOT IN ('i', 'I')) AS relations,
      ${LOCK_ROOM} AS "lockRoom", ${LOCKS_TO_DROP_ALL} AS "locksToDrop"`,
  );
  return facts;
}
