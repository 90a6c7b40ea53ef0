import { type Column, rowIdOf, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { showValue } from '../../model/values.js';
import type { Root } from '../../model/walk.js';
import type { Selection } from './selection.js';

async function matchesAny(table: Table, { where }: Root, source: Source): Promise<boolean> {
  const columns = rowIdOf(table).slice(0, 1);
  let count = 0;
  for await (const batch of source.select({ table, columns, where, limit: 1 })) count += batch.length;
  return count > 0;
}

/** Returns a warning for each `--row` that matches nothing. A value for a masked column is named by its place only. */
export async function unmatchedRows(
  { walk, states }: Selection,
  source: Source,
  isMasked: (column: Column) => boolean,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const node of walk.nodes) {
    const { table, roots } = node;
    if (roots.length === 1 && states.get(node)?.rootCount) continue;
    for (const root of roots) {
      if (!root.flag || (await matchesAny(table, root, source))) continue;
      const { column, value, position } = root.flag;
      const named = isMasked(column) ? `the value of --row number ${position}` : showValue(value);
      const hint = value.includes(',') ? ' A comma is part of the value: for several rows, repeat --row.' : '';
      warnings.push(`--row: no row of ${table.id} has ${named} in ${column.name}.${hint}`);
    }
  }
  return warnings;
}
