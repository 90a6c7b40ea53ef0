import { SubsetError } from '../../model/errors.js';
import type { Source } from '../../model/source.js';
import { tablesReached, type Walk } from '../../model/walk.js';

/** Throws one error that lists every right which the source's user lacks for the tables that the walk can reach. */
export async function checkRights(walk: Walk, source: Source): Promise<void> {
  const { schema, unread } = walk.graph;
  const reached = tablesReached(walk);
  const reads = schema.tables
    .filter((table) => reached.has(table))
    .map((table) => ({ table, columns: table.columns.filter((column) => !unread.has(column)) }));
  const missing = (await source.missingRights?.(reads)) ?? [];
  if (missing.length === 0) return;
  const lines = missing.map((line) => `\n  ${line}`).join('');
  throw new SubsetError(
    `The source's user cannot read all that this run needs. Ask for the following, or list the tables in excluded_tables:${lines}`,
  );
}
