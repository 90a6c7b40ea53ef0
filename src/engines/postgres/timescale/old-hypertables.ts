import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** This is what replacing some schemas means for a destination's hypertables and continuous aggregates. */
export interface OldHypertables {
  /** These statements must come before any other DROP. TimescaleDB drops each of its objects only by itself. */
  drops: string[];
  /** These continuous aggregates stand in other schemas, and would go along with what they read. */
  dependents: string[];
}

export async function readOldHypertables(session: PostgresSession, namespaces: string[]): Promise<OldHypertables> {
  const isInstalled = (await session.number("SELECT count(*) FROM pg_extension WHERE extname = 'timescaledb'")) > 0;
  if (!isInstalled) return { drops: [], dependents: [] };
  const replaced = `ANY (${textArray(namespaces)})`;
  const [found] = await session.records<OldHypertables>(
    `WITH aggregates AS (SELECT *, format('%I.%I', view_schema, view_name) AS name, view_schema = ${replaced} AS replaced
      FROM timescaledb_information.continuous_aggregates)
    SELECT ARRAY(SELECT format('DROP MATERIALIZED VIEW IF EXISTS %s CASCADE', name) FROM aggregates WHERE replaced)
        || ARRAY(SELECT format('DROP TABLE IF EXISTS %I.%I CASCADE', hypertable_schema, hypertable_name)
          FROM timescaledb_information.hypertables WHERE hypertable_schema = ${replaced}) AS drops,
      ARRAY(SELECT 'continuous aggregate ' || name FROM aggregates
        WHERE NOT replaced AND (hypertable_schema = ${replaced} OR (hypertable_schema, hypertable_name) IN (
          SELECT materialization_hypertable_schema, materialization_hypertable_name FROM aggregates WHERE replaced))
      ) AS dependents`,
  );
  return found;
}
