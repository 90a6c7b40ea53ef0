import { withKeys } from '../../model/query.js';
import { rowIdOf } from '../../model/schema.js';
import { fitOneBatch, KeySet } from '../../spill/key-set.js';
import { type Candidates, forEachRow, type RowTest } from './candidates.js';
import type { RowSet } from './row-set.js';
import type { NodeState } from './selection.js';
import type { Workspace } from './workspace.js';

/**
 * Implements `max_rows_per_table`: of the new rows that pass the earlier test, only those with the lowest keys pass,
 * until the table has `cap` rows. Required parents always pass, and do not count towards the cap.
 */
export async function maxRowsTest(
  { rows, result }: NodeState,
  { found, cap, passes }: { found: Candidates[]; cap: number; passes: RowTest },
  workspace: Workspace,
): Promise<RowTest> {
  const remaining = cap - (result.rows.rowIds.size - result.origins.parents);
  const newRowIds = new KeySet(workspace.scratch);
  const capped = found.filter((candidates) => candidates.origin !== 'parents');
  await forEachRow(capped, (row, among) => {
    if (!result.rows.has(row) && passes(row, among)) newRowIds.add(rows.rowIdOf(row));
  });

  const surplus = newRowIds.size - remaining;
  if (surplus <= 0) {
    newRowIds.clear();
    return passes;
  }
  const lowest = await lowestRowIds(rows, { among: newRowIds, count: remaining }, workspace);
  newRowIds.clear();
  result.overCap += surplus;
  return (row, among) => {
    if (among.origin === 'parents' || lowest.has(rows.rowIdOf(row))) return true;
    // A row that another node has already put in the result costs nothing.
    return result.rows.has(row) && passes(row, among);
  };
}

/** The source decides which keys are lowest, as its collation may order them otherwise than their bytes do. */
async function lowestRowIds(
  rows: RowSet,
  { among, count }: { among: KeySet; count: number },
  { source, scratch }: Workspace,
): Promise<KeySet> {
  const lowest = new KeySet(scratch);
  if (count <= 0) return lowest;
  const { projection } = rows;
  const areFew = fitOneBatch(among.range(), source.batchLimit);
  const where = areFew ? [withKeys(rowIdOf(projection.table), [...among.range()])] : [];
  for await (const batch of projection.rows(source, { where, order: [{ kind: 'key' }] })) {
    for (const row of batch) {
      const rowId = rows.rowIdOf(row);
      if (lowest.size < count && among.has(rowId)) lowest.add(rowId);
    }
  }
  return lowest;
}
