import type { Schema } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { quoter } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** This is a sequence that gives a column its values. Its numbers are text, as they may pass 2^53. */
export interface CatalogCounter {
  owner: number;
  column: string;
  schema: string;
  name: string;
  step: string;
  most: string;
  cycles: boolean;
  /** The user may read the sequence's own row. */
  selectable: boolean;
  /**
   * This is the last number that it gave out. It is null for a sequence that is new, restarted or hidden from the user.
   */
  last: string | null;
}

/** A replica cannot read an unlogged sequence. */
const IS_PRESENT = "(s.relpersistence = 'p' OR NOT pg_is_in_recovery())";

/** This query gives a `CatalogCounter` for each column whose default or identity uses a sequence. */
export const COUNTERS = `SELECT owner::int8, attname AS column, nspname AS schema, s.relname AS name,
    seqincrement::text AS step, seqmax::text AS most, seqcycle AS cycles,
    ${IS_PRESENT} AND has_sequence_privilege(seqrelid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AS selectable,
    CASE WHEN ${IS_PRESENT} AND has_sequence_privilege(seqrelid, 'SELECT, USAGE')
      THEN pg_sequence_last_value(seqrelid)::text END AS last
  FROM (SELECT refobjid AS sequence, adrelid AS owner, adnum::int4 AS number
      FROM pg_attrdef JOIN pg_depend ON classid = 'pg_attrdef'::regclass AND objid = pg_attrdef.oid AND deptype = 'n'
    UNION ALL SELECT objid, refobjid, refobjsubid FROM pg_depend
      WHERE classid = 'pg_class'::regclass AND deptype = 'i') uses
  JOIN pg_sequence ON seqrelid = sequence
  JOIN pg_class s ON s.oid = seqrelid JOIN pg_namespace n ON n.oid = s.relnamespace
  JOIN own_tables t ON t.oid = owner AND NOT t.relispartition
  JOIN pg_attribute ON attrelid = owner AND attnum = number
  ORDER BY nspname, s.relname`;

/**
 * Reads the next value of each sequence that has given out nothing since it was made or restarted. Only the sequence's
 * own row has it.
 */
async function readUnused(counters: CatalogCounter[], session: PostgresSession): Promise<Map<CatalogCounter, bigint>> {
  const unused = counters.filter(({ last, selectable }) => last === null && selectable);
  if (unused.length === 0) return new Map();
  const reads = unused.map((counter) => {
    const next = `last_value::numeric + CASE WHEN is_called THEN ${counter.step} ELSE 0 END`;
    return `(SELECT ${next} FROM ${quoter.tableName(counter)})`;
  });
  const rows = await session.query(`SELECT unnest(ARRAY[${reads.join(', ')}])`);
  return new Map(unused.map((counter, index) => [counter, BigInt(String(rows[index][0]))]));
}

/**
 * Returns the number that each counter gives out next. A counter that counts down or stands below 1 is left out, as no
 * portable counter can start there.
 */
export async function readNextValues(
  counters: CatalogCounter[],
  session: PostgresSession,
): Promise<Map<CatalogCounter, string>> {
  const rising = counters.filter(({ step }) => BigInt(step) > 0n);
  const unused = await readUnused(rising, session);
  const values = new Map<CatalogCounter, string>();
  for (const counter of rising) {
    const next = counter.last === null ? unused.get(counter) : BigInt(counter.last) + BigInt(counter.step);
    if (next === undefined || next < 1n) continue;
    values.set(counter, next > BigInt(counter.most) ? counter.most : String(next));
  }
  return values;
}

/** A portable counter belongs to one column, counts up by one, and never starts over. This lists the others. */
export function counterFeatures(counters: CatalogCounter[]): Schema['objects'] {
  const features: Schema['objects'] = [];
  for (const uses of groupBy(counters, quoter.tableName).values()) {
    const [{ name, step, cycles }] = uses;
    if (step !== '1') features.push({ kind: 'the INCREMENT of', name });
    if (cycles) features.push({ kind: 'the CYCLE of', name });
    if (uses.length > 1) features.push({ kind: 'the sharing of the sequence', name });
  }
  return features;
}
