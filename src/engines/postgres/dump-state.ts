import type { Context } from '../../model/context.js';
import type { Definition } from '../../model/engine.js';
import { notInExtension, USER_SCHEMA } from './catalog.js';
import type { PostgresSession } from './session.js';
import { DATABASE_FACTS, type DatabaseFacts, databaseDefinition } from './source-database.js';
import { SET_SEARCH_PATH } from './speller.js';
import { restoreSequence } from './upkeep.js';

/** What pg_dump needs, and what it leaves to the data section. Asked up front, as later the connection is busy. */
export interface DumpState {
  snapshot: string;
  pooled: boolean;
  database: DatabaseFacts;
  sequences: { name: string; position: string }[];
  /** Data that is in no table of the user's, and so is not copied. */
  apart: { name: string }[];
  populated: { name: string; qualified: string }[];
}

export async function readDumpState(session: PostgresSession): Promise<DumpState> {
  const quoted = (name: string): string => `'"' || replace(${name}, '"', '""') || '"'`;
  const qualified = `${quoted('nspname')} || '.' || ${quoted('relname')}`;
  const own = `pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE ${USER_SCHEMA} AND ${notInExtension('pg_class', 'c.oid')}`;
  const list = (sql: string): string => `(SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found)`;
  const [state] = await session.records<Omit<DumpState, 'pooled'>>(
    `SELECT pg_export_snapshot() AS snapshot, ${DATABASE_FACTS} AS database,
      ${list(`SELECT * FROM (SELECT ${qualified} AS name, CASE WHEN relkind = 'S' AND has_sequence_privilege(c.oid, 'SELECT, USAGE')
        AND (relpersistence = 'p' OR NOT pg_is_in_recovery()) THEN pg_sequence_last_value(c.oid)::text END AS position
        FROM ${own} AND relkind = 'S') known WHERE position IS NOT NULL ORDER BY name`)} AS sequences,
      ${list(`SELECT relname AS name, ${qualified} AS qualified FROM ${own} AND relkind = 'm' AND relispopulated`)} AS populated,
      ${list(`SELECT 'the rows of the extension table ' || unnest(extconfig)::regclass AS name FROM pg_extension
        UNION ALL SELECT 'large objects' WHERE EXISTS (SELECT FROM pg_largeobject_metadata)`)} AS apart`,
  );
  return { ...state, pooled: await session.isPooled() };
}

/** The definitions, and after them what brings sequences and materialized views to the source's state. */
export function withState(definitions: Definition[], state: DumpState, _context?: Context): Definition[] {
  const positions = state.sequences.map(
    ({ name, position }): Definition => ({
      phase: 'object',
      kind: 'SEQUENCE SET',
      name,
      sql: restoreSequence(name, position),
    }),
  );
  // pg_dump lists each view after those that it reads.
  const refreshes = definitions.flatMap(({ kind, name, sql }): Definition[] => {
    const view = state.populated.find((found) => found.name === name && sql.includes(found.qualified));
    if (kind !== 'MATERIALIZED VIEW' || !view) return [];
    const refresh = `${SET_SEARCH_PATH}; REFRESH MATERIALIZED VIEW ${view.qualified};`;
    return [{ phase: 'object', kind: 'REFRESH', name, sql: refresh }];
  });
  return [databaseDefinition(state.database), ...definitions, ...positions, ...refreshes];
}
