import type { Key } from '../../model/keys.js';
import type { Step, Stop } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import { lowest, type RowAt, remembered, type Trace } from './trace.js';

/** Rows from a root, or from a table that is copied whole, each reached from the one before it. */
export interface Chain {
  start: RowAt & { origin: 'root' | 'whole' };
  hops: (RowAt & { step: Step })[];
}

/** The rows that lie a certain number of links before the asked one, by the stop at which the walk held them. */
type Level = Map<Stop, KeySet>;

function cameWhole(trace: Trace, stop: Stop, address: Key): boolean {
  const { whole, caps } = trace.selection.walk;
  if (!whole.has(stop.table) || !trace.isResult(stop)) return false;
  if (!caps.has(stop.table)) return true;
  return !trace.isWalked({ table: stop.table, address }) && trace.isAmong('ownCount', stop, address);
}

function findStart(trace: Trace, level: Level): (Chain['start'] & { stop: Stop }) | undefined {
  for (const origin of ['root', 'whole'] as const) {
    for (const [stop, addresses] of level) {
      for (const address of addresses.sorted()) {
        const starts = origin === 'root' ? trace.isAmong('rootCount', stop, address) : cameWhole(trace, stop, address);
        if (starts) return { table: stop.table, address, origin, stop };
      }
    }
  }
  return undefined;
}

/** Searches breadth-first against the steps, until a level holds a start. */
async function searchBack(trace: Trace, { table, address }: RowAt): Promise<Level[]> {
  const seen: Level = new Map();
  const at = (level: Level, stop: Stop): KeySet => remembered(level, stop, () => new KeySet(trace.scratch));
  const enter = (level: Level, stop: Stop, key: Key): void => {
    // A row of the result may have got there from any of its table's stops, at no further step.
    for (const place of trace.isResult(stop) ? trace.stopsAt(stop.table) : [stop]) {
      if (trace.holds(place, key) && at(seen, place).add(key)) at(level, place).add(key);
    }
  };
  let level: Level = new Map();
  for (const stop of trace.stopsAt(table)) enter(level, stop, address);
  const levels = [level];
  while (level.size > 0 && !findStart(trace, level)) {
    const earlier: Level = new Map();
    for (const [stop, addresses] of level) {
      for (const step of trace.stepsTo(stop)) {
        for await (const key of trace.backward(step, addresses.range())) enter(earlier, step.from, key);
      }
    }
    level = earlier;
    levels.push(level);
  }
  return levels;
}

async function nextHop(trace: Trace, from: Stop, address: Key, level: Level): Promise<Chain['hops'][number]> {
  for (const [stop, addresses] of level) {
    for (const step of trace.stepsTo(stop)) {
      if (step.from !== from && !(trace.isResult(step.from) && step.from.table === from.table)) continue;
      const found = await lowest(trace.forward(step, [address]), (key) => addresses.has(key));
      if (found !== undefined) return { table: stop.table, address: found, step };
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
    hops.push(await nextHop(trace, last?.step.to ?? start.stop, (last ?? start).address, level));
  }
  return { start, hops };
}
