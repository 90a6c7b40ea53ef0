import type { Table } from '../../../model/schema.js';
import { quoter, quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { type Hypertable, readHypertables } from './hypertables.js';

export interface ContinuousAggregate extends Pick<Table, 'schema' | 'name'> {
  /** This is the query that its user wrote, with every name qualified. */
  query: string;
  /** This is a select list of NULLs that have the names and types of its columns. */
  nulls: string;
}

/** This is what a source's TimescaleDB knows that neither the catalog nor pg_dump shows. */
export interface TimescaleFacts {
  hypertables: Map<Table, Hypertable>;
  aggregates: ContinuousAggregate[];
  /** These are the quoted names of the chunks. */
  chunks: string[];
  /** These are the functions of its jobs, such as `policy_retention`. */
  jobs: string[];
  /** The extension's functions are in this schema. The name is SQL. */
  functionSchema: string;
}

const AGGREGATES = `SELECT view_schema AS schema, view_name AS name, view_definition AS query,
    (SELECT string_agg(format('NULL::%s AS %I', format_type(atttypid, atttypmod), attname), ', ' ORDER BY attnum)
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid JOIN pg_namespace n ON n.oid = relnamespace
      WHERE (nspname, relname) = (view_schema, view_name) AND attnum > 0) AS nulls
  FROM timescaledb_information.continuous_aggregates ORDER BY 1, 2`;

/** The jobs that TimescaleDB brings itself have ids below 1000. */
const FACTS = `SELECT json_build_object(
  'aggregates', (SELECT coalesce(json_agg(found), '[]') FROM (${AGGREGATES}) found),
  'chunks', ARRAY(SELECT json_build_object('schema', chunk_schema, 'name', chunk_name) FROM timescaledb_information.chunks),
  'jobs', ARRAY(SELECT DISTINCT proc_name FROM timescaledb_information.jobs WHERE job_id >= 1000 ORDER BY 1),
  'functionSchema', (SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'timescaledb'))`;

export async function readTimescaleFacts(session: PostgresSession, tables: Table[]): Promise<TimescaleFacts> {
  const hypertables = await readHypertables(session, tables);
  const [[json]] = await session.attempt(FACTS, "SET LOCAL search_path = ''; SET LOCAL quote_all_identifiers = on");
  const found = JSON.parse(String(json));
  return { ...found, hypertables, chunks: found.chunks.map(quoter.tableName) };
}

/** Gives each hypertable the row estimate of its chunks. Returns the bytes that each takes. */
export async function estimateHypertables(
  session: PostgresSession,
  { hypertables, functionSchema }: TimescaleFacts,
): Promise<Map<Table, number>> {
  const bytes = new Map<Table, number>();
  for (const table of hypertables.keys()) {
    const name = quoteText(quoter.tableName(table));
    const sql = `SELECT ${functionSchema}.approximate_row_count(${name}), table_bytes
      FROM ${functionSchema}.hypertable_detailed_size(${name})`;
    // A table that the user may not see keeps no estimate. If it is needed, the check of rights says what to grant.
    const [size] = await session.attempt(sql).catch(() => []);
    if (!size) continue;
    table.estimatedRows = Number(size[0]);
    bytes.set(table, Number(size[1]));
  }
  return bytes;
}
