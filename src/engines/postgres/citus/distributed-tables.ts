import type { Schema, Table } from '../../../model/schema.js';
import { rootOf } from '../catalog/catalog-sql.js';
import { quoter, quoteText } from '../quoter.js';
import { rowIdByContent } from '../row-id.js';
import type { PostgresSession } from '../session.js';

/** This is a table whose rows Citus keeps in shards. */
interface DistributedTable extends Pick<Table, 'schema' | 'name'> {
  /** It is null for a reference table, and for any other that has a single shard. */
  column: string | null;
  /** These are the ids of its shards, and of those of its partitions. */
  shards: string[];
}

interface ShardSize {
  rows: number;
  bytes: number;
}

const DISTRIBUTED_TABLES = `SELECT nspname AS schema, relname AS name,
    column_to_column_name(logicalrelid, partkey) AS column, shards
  FROM pg_dist_partition JOIN pg_class c ON c.oid = logicalrelid JOIN pg_namespace n ON n.oid = relnamespace
  JOIN (SELECT ${rootOf('logicalrelid')} AS root, array_agg(shardid::text) AS shards FROM pg_dist_shard GROUP BY 1) found
    ON root = c.oid::int8`;

/** Each node runs this query. A shard is a table whose name ends in its id, and only its node has its statistics. */
const SHARD_SIZES = `SELECT coalesce(json_object_agg(substring(relname FROM '_([0-9]+)$'), json_build_object(
    'rows', CASE WHEN reltuples > 0 THEN reltuples::int8 ELSE pg_stat_get_live_tuples(oid) END,
    'bytes', pg_relation_size(oid))), '{}')
  FROM pg_class WHERE relkind = 'r' AND relname ~ '_[0-9]+$'`;

/** Returns the size of each shard by its id. A shard that several nodes hold is there once. */
async function readShardSizes(session: PostgresSession): Promise<Map<string, ShardSize>> {
  const sql = `SELECT result FROM run_command_on_all_nodes(${quoteText(SHARD_SIZES)}) WHERE success`;
  // A host may withhold the function. The tables are then counted, as any other without statistics is.
  const results = await session.attempt(sql).catch(() => []);
  return new Map(results.flatMap(([json]) => Object.entries<ShardSize>(JSON.parse(String(json)))));
}

/**
 * Marks the tables of a Citus coordinator that are distributed, and gives them the row estimates of their shards.
 * Returns the bytes that each takes.
 */
export async function markDistributedTables(session: PostgresSession, schema: Schema): Promise<Map<Table, number>> {
  const tables = new Map(schema.tables.map((table) => [quoter.tableName(table), table]));
  const distributed = await session.records<DistributedTable>(DISTRIBUTED_TABLES);
  const bytes = new Map<Table, number>();
  if (distributed.length === 0) return bytes;

  const shardSizes = await readShardSizes(session);
  for (const found of distributed) {
    const table = tables.get(quoter.tableName(found));
    if (!table) continue;
    const sizes = found.shards.flatMap((id) => shardSizes.get(id) ?? []);
    table.distribution = { column: found.column ?? undefined };
    table.estimatedRows = sizes.reduce((sum, size) => sum + size.rows, 0);
    // Every shard has the same positions, and a columnar table has none.
    table.pseudoKey = rowIdByContent(table.columns.filter(({ name }) => name === found.column));
    bytes.set(
      table,
      sizes.reduce((sum, size) => sum + size.bytes, 0),
    );
  }
  session.context.notice(
    'The source is a Citus cluster, whose nodes share no snapshot. Rows that are written during the run may be ' +
      'copied from one node and missed on another. For one moment of the whole cluster, read a restored backup.',
  );
  return bytes;
}
