import type { Key } from '../../model/keys.js';
import type { WalkEdge, WalkNode } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import { lowest, type RowAt, remembered, type Trace } from './trace.js';

/** Rows from a root, or from a table that is copied whole, each reached from the one before it. */
export interface Chain {
  start: RowAt & { origin: 'root' | 'whole' };
  hops: (RowAt & { edge: WalkEdge })[];
}

/** The rows that lie a certain number of links before the asked one, by the stop at which the walk held them. */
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

/** Searches breadth-first against the steps, until a level holds a start. */
async function searchBack(trace: Trace, { table, rowId }: RowAt): Promise<Level[]> {
  const seen: Level = new Map();
  const at = (level: Level, node: WalkNode): KeySet => remembered(level, node, () => new KeySet(trace.scratch));
  const enter = (level: Level, node: WalkNode, key: Key): void => {
    // A row of the result may have got there from any of its table's stops, at no further step.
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

async function nextHop(trace: Trace, from: WalkNode, rowId: Key, level: Level): Promise<Chain['hops'][number]> {
  for (const [node, rowIds] of level) {
    for (const edge of trace.edgesTo(node)) {
      if (edge.from !== from && !(trace.isResult(edge.from) && edge.from.table === from.table)) continue;
      const found = await lowest(trace.forward(edge, [rowId]), (key) => rowIds.has(key));
      if (found !== undefined) return { table: node.table, rowId: found, edge };
    }
  }
  throw new Error(`A chain through ${from.table.id} leads nowhere`);
}

/** The shortest chain to a chosen row. The search keeps only sets of keys, so a second pass picks the rows. */
export async function shortestChain(trace: Trace, row: RowAt): Promise<Chain> {
  const [first, ...levels] = (await searchBack(trace, row)).reverse();
  const start = findStart(trace, first);
  if (!start) throw new Error(`No chain leads to a chosen row of ${row.table.id}`);
  const hops: Chain['hops'] = [];
  for (const level of levels) {
    const last = hops.at(-1);
    hops.push(await nextHop(trace, last?.edge.to ?? start.node, (last ?? start).rowId, level));
  }
  return { start, hops };
}
