import type { Key } from '../../model/keys.js';
import type { WalkEdge, WalkNode } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { lowestKey } from './lowest-key.js';
import type { RowAt, Trace } from './trace.js';

/** A chain starts at a root, or in a table that is copied whole, and reaches each row from the one before it. */
export interface Chain {
  start: RowAt & { origin: 'root' | 'whole' };
  hops: (RowAt & { edge: WalkEdge })[];
}

/** A level holds the rows that lie a certain number of links before the asked one, by the node that had them. */
type Level = Map<WalkNode, KeySet>;

function cameWhole(trace: Trace, node: WalkNode, rowId: Key): boolean {
  const { whole, caps } = trace.selection.walk;
  if (!whole.has(node.table) || !trace.isResult(node)) return false;
  if (!caps.has(node.table)) return true;
  return !trace.isWalked({ table: node.table, rowId }) && trace.isAmong('ownCount', node, rowId);
}

function findStart(trace: Trace, level: Level): (Chain['start'] & { node: WalkNode }) | undefined {
  for (const origin of ['root', 'whole'] as const) {
    for (const [node, rowIds] of level) {
      for (const rowId of rowIds.sorted()) {
        const starts = origin === 'root' ? trace.isAmong('rootCount', node, rowId) : cameWhole(trace, node, rowId);
        if (starts) return { table: node.table, rowId, origin, node };
      }
    }
  }
  return undefined;
}

/** Searches breadth-first against the edges, until a level holds a start. */
async function searchBack(trace: Trace, { table, rowId }: RowAt): Promise<Level[]> {
  const seen: Level = new Map();
  const at = (level: Level, node: WalkNode): KeySet => getOrCreate(level, node, () => new KeySet(trace.scratch));
  const enter = (level: Level, node: WalkNode, key: Key): void => {
    // A row of the result may have got there from any of its table's nodes, without a further hop.
    for (const place of trace.isResult(node) ? trace.nodesAt(node.table) : [node]) {
      if (trace.holds(place, key) && at(seen, place).add(key)) at(level, place).add(key);
    }
  };
  let level: Level = new Map();
  for (const node of trace.nodesAt(table)) enter(level, node, rowId);
  const levels = [level];
  while (level.size > 0 && !findStart(trace, level)) {
    const earlier: Level = new Map();
    for (const [node, rowIds] of level) {
      for (const edge of trace.edgesTo(node)) {
        for await (const key of trace.backward(edge, rowIds.range())) enter(earlier, edge.from, key);
      }
    }
    level = earlier;
    levels.push(level);
  }
  return levels;
}

async function nextHop(
  trace: Trace,
  { from, rowId }: { from: WalkNode; rowId: Key },
  level: Level,
): Promise<Chain['hops'][number]> {
  for (const [node, rowIds] of level) {
    for (const edge of trace.edgesTo(node)) {
      const leavesRow = edge.from === from || (trace.isResult(edge.from) && edge.from.table === from.table);
      if (!leavesRow) continue;
      const found = await lowestKey(trace.forward(edge, [rowId]), (key) => rowIds.has(key));
      if (found !== undefined) return { table: node.table, rowId: found, edge };
    }
  }
  throw new Error(`A chain through ${from.table.id} leads nowhere`);
}

/** Finds the shortest chain to a chosen row. The search keeps only sets of keys, so a second pass picks the rows. */
export async function shortestChain(trace: Trace, row: RowAt): Promise<Chain> {
  const [first, ...levels] = (await searchBack(trace, row)).reverse();
  const start = findStart(trace, first);
  if (!start) throw new Error(`No chain leads to a chosen row of ${row.table.id}`);
  const hops: Chain['hops'] = [];
  let position = { from: start.node, rowId: start.rowId };
  for (const level of levels) {
    const hop = await nextHop(trace, position, level);
    hops.push(hop);
    position = { from: hop.edge.to, rowId: hop.rowId };
  }
  return { start, hops };
}
