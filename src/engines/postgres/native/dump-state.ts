import type { Context } from '../../../model/context.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { notInExtension, USER_SCHEMA } from '../catalog/catalog-sql.js';
import { populateViews } from '../load/materialized-views.js';
import { type NamedPosition, positionsOf, restoreSequences } from '../load/sequences.js';
import { quoter, quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { DATABASE_FACTS, type DatabaseFacts, databaseDefinition } from './database-facts.js';
import { EXTENSION_TABLES, type ExtensionTable, readExtensionRows } from './extension-rows.js';

/**
 * This holds what pg_dump needs, and what it leaves to its data section. It is read up front, as the connection is busy
 * later.
 */
export interface DumpState {
  snapshot: string;
  pooled: boolean;
  database: DatabaseFacts;
  sequences: NamedPosition[];
  /** The user has no right to see the position of these sequences. */
  hiddenSequences: string[];
  extensionRows: DdlStatement[];
  /** This data is in no table of the user's, and so is not copied. */
  apart: { name: string }[];
  /** These materialized views hold rows. Each name is quoted and has its schema. */
  populated: string[];
}

interface FoundSequence {
  name: string;
  shown: string;
  /** It is null before the first value is drawn, after RESTART, and without the right to see it. */
  last: string | null;
  readable: boolean;
  /** This is the extension that the sequence is part of, if any. */
  extension: string | null;
}

interface Found extends Pick<DumpState, 'snapshot' | 'database' | 'populated'> {
  sequences: FoundSequence[];
  extensionTables: ExtensionTable[];
  hasLargeObjects: boolean;
}

const quoted = (name: string): string => `'"' || replace(${name}, '"', '""') || '"'`;
const list = (sql: string): string => `(SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found)`;
const QUALIFIED = `(${quoted('nspname')} || '.' || ${quoted('relname')}) COLLATE "C"`;
const RELATIONS = `pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE ${USER_SCHEMA}`;
const OWN = notInExtension('pg_class', 'c.oid');

/** A replica cannot read an unlogged sequence. The CASE keeps the rights of a sequence from being asked of a table. */
const may = (rights: string): string => `CASE WHEN relkind = 'S' THEN has_sequence_privilege(c.oid, '${rights}')
  AND (relpersistence = 'p' OR NOT pg_is_in_recovery()) END`;

/** This query gives a `FoundSequence` for every sequence in the user's schemas. */
const SEQUENCES = `SELECT ${QUALIFIED} AS name, c.oid::regclass::text AS shown,
    CASE WHEN ${may('SELECT, USAGE')} THEN pg_sequence_last_value(c.oid)::text END AS last,
    ${may('SELECT')} AND has_schema_privilege(n.oid, 'USAGE') AS readable,
    (SELECT extname FROM pg_depend JOIN pg_extension x ON x.oid = refobjid
      WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e') AS extension
  FROM ${RELATIONS} AND relkind = 'S' ORDER BY 1`;

async function readPositions(session: PostgresSession, sequences: FoundSequence[]): Promise<NamedPosition[]> {
  const drawn: NamedPosition[] = [];
  for (const { name, last } of sequences) {
    if (last !== null) drawn.push({ name, value: last, called: true });
  }
  const undrawn = sequences.filter(({ last, readable }) => last === null && readable).map(({ name }) => name);
  if (undrawn.length === 0) return drawn;
  return [...drawn, ...(await session.records<NamedPosition>(positionsOf(undrawn)))];
}

export async function readDumpState(session: PostgresSession, excludedSchemas: string[]): Promise<DumpState> {
  const [found] = await session.records<Found>(
    `SELECT pg_export_snapshot() AS snapshot, ${DATABASE_FACTS} AS database, ${list(SEQUENCES)} AS sequences,
      ARRAY(SELECT ${QUALIFIED} FROM ${RELATIONS} AND ${OWN} AND relkind = 'm' AND relispopulated) AS populated,
      ${list(EXTENSION_TABLES)} AS "extensionTables", EXISTS (SELECT FROM pg_largeobject_metadata) AS "hasLargeObjects"`,
  );
  const isIncluded = (name: string): boolean =>
    !excludedSchemas.some((schema) => name.startsWith(`${quoter.quote(schema)}.`));
  const extensionTables = found.extensionTables.filter(({ schema }) => !excludedSchemas.includes(schema));
  const extensionRows = await readExtensionRows(session, extensionTables);
  const apart = extensionRows.leftOut.map((table) => ({ name: `the rows of the extension table ${table}` }));
  if (found.hasLargeObjects) apart.push({ name: 'large objects' });
  const sequences = found.sequences.filter(
    ({ name, extension }) => isIncluded(name) && (extension === null || extensionRows.extensions.has(extension)),
  );
  const hidden = sequences.filter(({ last, readable }) => last === null && !readable);
  return {
    snapshot: found.snapshot,
    pooled: await session.isPooled(),
    database: found.database,
    sequences: await readPositions(session, sequences),
    hiddenSequences: hidden.map(({ shown }) => shown),
    extensionRows: extensionRows.definitions,
    apart,
    populated: found.populated,
  };
}

function sequenceDefinitions({ sequences }: DumpState): DdlStatement[] {
  if (sequences.length === 0) return [];
  const positions = sequences.map(({ name, value, called }) => ({ sequence: quoteText(name), value, called }));
  const sql = restoreSequences(positions);
  const lenientSql = restoreSequences(positions, { lenient: true });
  return [{ phase: 'object', kind: 'SEQUENCE SET', name: 'of each sequence', sql, lenientSql }];
}

function createsView(sql: string, view: string): boolean {
  return sql.includes(`CREATE MATERIALIZED VIEW ${view} `) || sql.includes(`CREATE MATERIALIZED VIEW ${view}\n`);
}

function refreshDefinitions(definitions: DdlStatement[], { populated }: DumpState, optional?: true): DdlStatement[] {
  // pg_dump lists each view after those that it reads.
  const views = definitions
    .filter((definition) => definition.kind === 'MATERIALIZED VIEW' && definition.optional === optional)
    .map(({ sql }) => populated.find((view) => createsView(sql, view)))
    .filter((view) => view !== undefined);
  if (views.length === 0) return [];
  const lenientSql = populateViews(views, { lenient: true });
  // Any of the optional views may be missing, in a script too.
  const sql = optional ? lenientSql : populateViews(views);
  return [{ phase: 'object', kind: 'REFRESH', name: 'of the materialized views', sql, lenientSql, optional }];
}

/** Adds the definitions that bring extensions' tables, sequences and materialized views to the source's state. */
export function withState(definitions: DdlStatement[], state: DumpState, context: Context): DdlStatement[] {
  if (state.hiddenSequences.length > 0) {
    context.warn(
      `These sequences of the source cannot be read, so the copy's may give out values that the source has used: ` +
        `${state.hiddenSequences.join(', ')}. GRANT SELECT ON SEQUENCE shows them to this user.`,
    );
  }
  // A column's type may need an extension's row, as a geography needs its coordinate system.
  const afterExtensions = definitions.findLastIndex(({ kind }) => kind === 'EXTENSION') + 1;
  return [
    databaseDefinition(state.database),
    ...definitions.toSpliced(afterExtensions, 0, ...state.extensionRows),
    ...sequenceDefinitions(state),
    ...refreshDefinitions(definitions, state),
    ...refreshDefinitions(definitions, state, true),
  ];
}
