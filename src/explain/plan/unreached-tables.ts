import { largeAmong } from '../../discover/roots/reach.js';
import { tablesReached, type Walk } from '../../model/walk.js';
import { type Counts, whyEmpty } from './survey.js';
import type { UnreachedTable } from './types.js';

/** Lists the large tables that a walk cannot get to. One in `excluded_tables` has been thought about. */
export function unreachedTables(walk: Walk, counts: Counts): UnreachedTable[] {
  const { schema, excluded } = walk.graph;
  const reached = tablesReached(walk);
  const unreached = schema.tables.filter((table) => !reached.has(table) && !excluded.has(table));
  return largeAmong(unreached, schema.tables).map((table) => ({
    table: table.id,
    source_rows: table.estimatedRows,
    estimated: !table.counted,
    reason: whyEmpty(table, walk, counts),
  }));
}
