import type { DdlStatement } from '../../../model/ddl.js';
import { quoter, quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** This is a table in which an extension keeps what its user configures, such as PostGIS's spatial_ref_sys. */
export interface ExtensionTable {
  extension: string;
  schema: string;
  /** The name is SQL, and has its schema. */
  name: string;
  /** This is the extension's WHERE clause for the rows that it does not bring itself. */
  filter: string;
  columns: string[];
  primaryKey: string | null;
  readable: boolean;
}

export interface ExtensionRows {
  definitions: DdlStatement[];
  /** The definitions give rows to these extensions. */
  extensions: Set<string>;
  /** The rows of these tables are not copied. */
  leftOut: string[];
}

export const EXTENSION_ROWS_KIND = 'EXTENSION ROWS';

/**
 * This query gives an `ExtensionTable` for each table that an extension has marked with pg_extension_config_dump().
 * Those of TimescaleDB and Citus only say where the source's rows are stored.
 */
export const EXTENSION_TABLES = `SELECT extname AS extension, nspname AS schema, format('%I.%I', nspname, relname) AS name,
    coalesce(config.filter, '') AS filter,
    ARRAY(SELECT attname FROM pg_attribute
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
    (SELECT conname FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p') AS "primaryKey",
    has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AND NOT row_security_active(c.oid) AS readable
  FROM pg_extension, unnest(extconfig, extcondition) WITH ORDINALITY config (id, filter, place)
  JOIN pg_class c ON c.oid = config.id JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p') AND extname !~ '^(timescaledb|citus|citus_columnar)$' ORDER BY extname, place`;

/** These keep jobs, secrets, queued messages or other servers' addresses. */
const NEVER_COPIED = /^(pglogical|bdr|pg_cron|pgagent|pg_net|pgmq|pgq|pgsodium|supabase_vault|anon)/;
/** No mask reaches an extension's rows, so a job with masks copies only those that cannot be about people. */
const IMPERSONAL = /^(postgis|postgis_topology|address_standardizer.*)$/;
/** More rows than this are data and not settings. They would have to be held in memory. */
const MOST_ROWS = 20_000;

function insertRows(table: ExtensionTable, tuples: string[]): DdlStatement {
  const { name, filter, primaryKey } = table;
  const columns = table.columns.map(quoter.quote);
  const insert = `INSERT INTO ${name} AS own (${columns.join(', ')}) OVERRIDING SYSTEM VALUE VALUES\n${tuples.join(',\n')}`;
  const definition: DdlStatement = {
    phase: 'setup',
    kind: EXTENSION_ROWS_KIND,
    name: `of ${name}`,
    sql: `${insert} ON CONFLICT DO NOTHING;`,
    optional: true,
  };
  // An extension outlives a refresh, and so do its rows. `options` has the statement that brings them up to date.
  if (primaryKey === null) return { ...definition, options: `DELETE FROM ${name} ${filter}\n; ${insert};` };
  const assignments = columns.map((column) => `${column} = excluded.${column}`).join(', ');
  const overwrite = `ON CONFLICT ON CONSTRAINT ${quoter.quote(primaryKey)} DO UPDATE SET ${assignments}`;
  // Some of these tables have a trigger that refuses every UPDATE, so rows that are the same are left alone.
  const textOf = (row: string): string => `ROW(${columns.map((column) => `${row}.${column}`).join(', ')})::text`;
  return { ...definition, options: `${insert} ${overwrite} WHERE ${textOf('own')} <> ${textOf('excluded')};` };
}

/** Returns a row of VALUES with the table's name and its rows as SQL. If they are not `wanted`, it only shows any exist. */
function selectTuples(table: ExtensionTable, wanted: boolean): string {
  const literals = table.columns.map((column) => `quote_nullable(${quoter.quote(column)})`);
  const tuple = wanted ? `'(' || array_to_string(ARRAY[${literals.join(', ')}], ', ') || ')'` : "''";
  const limit = wanted ? MOST_ROWS + 1 : 1;
  const rows = `SELECT ${tuple} AS tuple FROM ${table.name} ${table.filter}\nLIMIT ${limit}`;
  return `(${quoteText(table.name)}, ARRAY(SELECT tuple FROM (${rows}) own ORDER BY tuple COLLATE "C"))`;
}

/** Reads the rows that pg_dump would dump from extensions' tables. */
export async function readExtensionRows(session: PostgresSession, tables: ExtensionTable[]): Promise<ExtensionRows> {
  const mayCopy = ({ extension }: ExtensionTable): boolean =>
    session.context.redact ? IMPERSONAL.test(extension) : !NEVER_COPIED.test(extension);
  const reads = tables.filter((table) => table.readable).map((table) => selectTuples(table, mayCopy(table)));
  const sql = `SELECT * FROM (VALUES ${reads.join(', ')}) found (name, tuples)`;
  const found = reads.length > 0 ? await session.records<{ name: string; tuples: string[] }>(sql) : [];

  const result: ExtensionRows = { definitions: [], extensions: new Set(), leftOut: [] };
  for (const table of tables) {
    const tuples = found.find(({ name }) => name === table.name)?.tuples;
    if (tuples?.length === 0) continue;
    if (tuples && mayCopy(table) && tuples.length <= MOST_ROWS) {
      result.definitions.push(insertRows(table, tuples));
      result.extensions.add(table.extension);
    } else {
      result.leftOut.push(table.name);
    }
  }
  return result;
}
