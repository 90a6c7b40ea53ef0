import type { Key, KeyOfRow } from '../../model/keys.js';
import { isExact } from '../../model/link.js';
import type { WalkEdge } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import { type Candidates, forEachRow, type RowTest } from './candidates.js';
import { matchParents } from './match-parents.js';
import { periodCoverage, withUntakenParent } from './period-parents.js';
import type { NodeState } from './selection.js';
import type { Workspace } from './workspace.js';

/** An edge that leads down to a node, with the keys of the parents that have been taken at its start. */
export interface ParentEdge {
  edge: WalkEdge;
  takenParents: KeySet;
}

/** What it takes to check one link of a row. */
interface LinkCheck {
  edge: WalkEdge;
  /** A row that this edge found is known to point at a taken parent. With a PERIOD it may point at others too. */
  trustsOwnRows: boolean;
  foreignKeyOf: KeyOfRow;
  pointsAtTaken(foreignKey: Key): boolean;
}

/**
 * Implements `child_rows: "all_parents"`: a row passes unless one of its links points at a row that was not taken.
 * A link that is NULL, or whose condition does not apply, counts neither way. Rejected rows are noted in `state`.
 *
 * Under `any_parent` no edge asks for this check, so every row passes.
 */
export async function allParentsTest(
  state: NodeState,
  { found, parentEdges }: { found: Candidates[]; parentEdges: ParentEdge[] },
  workspace: Workspace,
): Promise<RowTest> {
  const checks: LinkCheck[] = [];
  for (const parentEdge of parentEdges) {
    // A lone link can reject a row that it found only if it has several parents, as one with a PERIOD may.
    const canReject = parentEdges.length > 1 || parentEdge.edge.link.key.period;
    if (!parentEdge.edge.checksAllParents || !canReject) continue;
    const foreignKeyOf = state.rows.projection.foreignKeyReader(parentEdge.edge.link);
    checks.push(await prepareCheck({ ...parentEdge, foreignKeyOf }, found, workspace));
  }
  return (row, foundAmong) => {
    for (const { edge, trustsOwnRows, foreignKeyOf, pointsAtTaken } of checks) {
      if (trustsOwnRows && foundAmong.edge === edge) continue;
      const foreignKey = foreignKeyOf(row);
      if (foreignKey === undefined || pointsAtTaken(foreignKey)) continue;
      state.rejected.rowIds.add(state.rows.rowIdOf(row));
      state.rejected.links.add(edge.link);
      return false;
    }
    return true;
  };
}

/** Asks the source beforehand about the values that cannot be compared in memory, so that the check never waits. */
async function prepareCheck(
  { edge, takenParents, foreignKeyOf }: ParentEdge & { foreignKeyOf: KeyOfRow },
  found: Candidates[],
  workspace: Workspace,
): Promise<LinkCheck> {
  const trustsOwnRows = !edge.link.key.period;
  const doubtful = new KeySet(workspace.scratch);
  if (!isExact(edge.link)) {
    const toCheck = trustsOwnRows ? found.filter((candidates) => candidates.edge !== edge) : found;
    await forEachRow(toCheck, (row) => {
      const foreignKey = foreignKeyOf(row);
      if (foreignKey !== undefined && !takenParents.has(foreignKey)) doubtful.add(foreignKey);
    });
  }
  const confirm = edge.link.key.period ? confirmByPeriod : confirmByCollation;
  const confirmed = await confirm({ edge, takenParents }, doubtful, workspace);
  doubtful.clear();
  const pointsAtTaken = (foreignKey: Key): boolean => takenParents.has(foreignKey) || confirmed.has(foreignKey);
  return { edge, trustsOwnRows, foreignKeyOf, pointsAtTaken };
}

/** Returns the values that point at a taken parent after all. Only the source knows whether 'abc' equals 'ABC'. */
async function confirmByCollation(
  { edge, takenParents }: ParentEdge,
  doubtful: KeySet,
  { source, scratch }: Workspace,
): Promise<KeySet> {
  const confirmed = new KeySet(scratch);
  for await (const [foreignKey, parent] of matchParents(source, edge.link, doubtful.range())) {
    if (parent !== undefined && takenParents.has(parent)) confirmed.add(foreignKey);
  }
  return confirmed;
}

/** Returns the values whose period is covered by parents that have all been taken. */
async function confirmByPeriod(
  { edge: { link }, takenParents }: ParentEdge,
  doubtful: KeySet,
  workspace: Workspace,
): Promise<KeySet> {
  const confirmed = new KeySet(workspace.scratch);
  const incomplete = await withUntakenParent(link, { foreignKeys: doubtful.range(), takenParents }, workspace);
  for await (const [foreignKey, covered] of periodCoverage(link, doubtful.range(), workspace.source)) {
    if (covered && !incomplete.has(foreignKey)) confirmed.add(foreignKey);
  }
  incomplete.clear();
  return confirmed;
}
