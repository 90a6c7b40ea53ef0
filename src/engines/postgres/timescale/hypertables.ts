import type { Table } from '../../../model/schema.js';
import { quoter } from '../quoter.js';
import { heapColumn, rowIdByContent } from '../row-id.js';
import type { PostgresSession } from '../session.js';

/** TimescaleDB puts these on a hypertable for its own use. */
export const TIMESCALE_TRIGGERS = ['ts_insert_blocker', 'ts_cagg_invalidation_trigger'];

/** A hypertable is divided along a column, either into ranges of some length or into a number of hash partitions. */
export interface Dimension {
  column: string;
  timeInterval: string | null;
  integerInterval: string | null;
  partitions: number | null;
}

export interface Hypertable extends Pick<Table, 'schema' | 'name'> {
  /** The first is the time column. */
  dimensions: Dimension[];
}

const HYPERTABLES = `SELECT hypertable_schema AS schema, hypertable_name AS name,
    json_agg(json_build_object('column', column_name, 'timeInterval', time_interval::text,
      'integerInterval', integer_interval::text, 'partitions', num_partitions) ORDER BY dimension_number) AS dimensions
  FROM timescaledb_information.dimensions GROUP BY 1, 2 ORDER BY 1, 2`;

/** Finds the hypertables among the tables. The database must have the extension. */
export async function readHypertables(session: PostgresSession, tables: Table[]): Promise<Map<Table, Hypertable>> {
  const found = await session.records<Hypertable>(HYPERTABLES);
  const byName = new Map(found.map((hypertable) => [quoter.tableName(hypertable), hypertable]));
  const hypertables = new Map<Table, Hypertable>();
  for (const table of tables) {
    const hypertable = byName.get(quoter.tableName(table));
    if (hypertable) hypertables.set(table, hypertable);
  }
  return hypertables;
}

/** Marks the tables that are hypertables, so that each is read with its chunks. */
export async function markHypertables(session: PostgresSession, tables: Table[]): Promise<void> {
  for (const [table, { dimensions }] of await readHypertables(session, tables)) {
    const time = table.columns.filter(({ name }) => name === dimensions[0].column);
    table.storedInChunks = true;
    // The rows of a compressed chunk have no position.
    table.pseudoKey = rowIdByContent([heapColumn(), ...time]);
  }
}
