import type { Key } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { WalkEdge } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import { Lookup } from './lookup.js';
import { type NodeState, type Selection, tableSelectionOf } from './selection.js';
import type { Workspace } from './workspace.js';

/** This is an outside parent, with a link that needs it. */
export interface OutsideParent {
  link: Link;
  rowId: Key;
}

/** Counts, for each table that has any, the required parents that came neither as roots or children nor whole. */
export async function countOutsideParents(selection: Selection, workspace: Workspace): Promise<Map<Table, number>> {
  const attached = new Set([...selection.walk.attached.keys()].map((link) => link.child));
  const counts = new Map<Table, number>();
  for (const state of statesWithLateRows(selection)) {
    const { table } = state.node;
    // Unless the table is attached, each of its late rows came as a required parent.
    let count = state.rows.rowIds.size - state.ownCount;
    if (attached.has(table)) {
      const required = new KeySet(workspace.scratch);
      for await (const { rowId } of requiredLateRows(state, selection, workspace)) required.add(rowId);
      count = required.size;
      required.clear();
    }
    if (count > 0) counts.set(table, count);
  }
  return counts;
}

/** Returns one outside parent for each link that needs any. */
export async function sampleOutsideParents(selection: Selection, workspace: Workspace): Promise<OutsideParent[]> {
  const samples = new Map<Link, OutsideParent>();
  for (const state of statesWithLateRows(selection)) {
    for await (const parent of requiredLateRows(state, selection, workspace)) {
      if (!samples.has(parent.link)) samples.set(parent.link, parent);
    }
  }
  return [...samples.values()];
}

/** A late row is one that came after the roots, the children and the whole tables. */
function statesWithLateRows({ walk, states }: Selection): NodeState[] {
  const walkNodes = new Set(walk.nodes);
  return [...states.values()].filter(({ node, rows, result, ownCount }) => {
    const isInScope = !walkNodes.has(node) && walk.outside.tables.has(node.table);
    return isInScope && !result.whole && rows.rowIds.size > ownCount;
  });
}

/** Yields the late rows of a table once for each link by which rows of the result point at them. */
async function* requiredLateRows(
  { node, rows, ownCount }: NodeState,
  selection: Selection,
  workspace: Workspace,
): AsyncGenerator<OutsideParent> {
  const late = new KeySet(workspace.scratch);
  for (const rowId of rows.rowIds.range(ownCount)) late.append(rowId);
  const leadsUp = (edge: WalkEdge): boolean => edge.to === node && edge.direction === 'parents';
  for (const edge of selection.edges.filter(leadsUp)) {
    const keys = tableSelectionOf(selection, edge.link.child).rows.valuesFor(edge);
    for await (const parents of new Lookup(edge, rows.projection, workspace).rows(keys.range(), keys)) {
      const rowIds = parents.map((row) => rows.rowIdOf(row)).filter((rowId) => late.has(rowId));
      yield* rowIds.map((rowId) => ({ link: edge.link, rowId }));
    }
  }
  late.clear();
}
