import type { Key, KeyOfRow } from '../../model/keys.js';
import { isExact } from '../../model/link.js';
import { withKeys } from '../../model/query.js';
import { addressOf } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Row } from '../../model/values.js';
import type { Step } from '../../model/walk.js';
import { fitOneBatch, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { matchParents } from './match-parents.js';
import { coverage, withUntakenParent } from './period-parents.js';
import type { Origin, Station } from './selection.js';

/** Rows on offer to a station. They can be read more than once. */
export interface Feed {
  origin: Origin;
  step?: Step;
  rows(): AsyncIterable<Row[]>;
}

/** A step that can keep rows out, with the values that its parents hold. */
export interface Veto {
  step: Step;
  parents: KeySet;
}

type Test = (row: Row, feed: Feed) => boolean;

export async function forEachRow(feeds: Feed[], visit: (row: Row, feed: Feed) => void): Promise<void> {
  for (const feed of feeds) for await (const rows of feed.rows()) for (const row of rows) visit(row, feed);
}

interface Tools {
  source: Source;
  scratch: Scratch;
}

/** Gives the test of whether a value of a link points at taken rows only. It knows about the values in `doubtful`. */
async function takenTest({ step, parents }: Veto, doubtful: KeySet, tools: Tools): Promise<(value: Key) => boolean> {
  const { link } = step;
  const cleared = new KeySet(tools.scratch);
  if (link.key.period) {
    const refused = await withUntakenParent(link, doubtful.range(), parents, tools);
    for await (const [value, covered] of coverage(link, doubtful.range(), tools.source)) {
      if (covered && !refused.has(value)) cleared.add(value);
    }
    refused.clear();
  } else {
    // Only the source knows whether 'abc' points at the taken parent 'ABC'.
    for await (const [value, parent] of matchParents(tools.source, link, doubtful.range())) {
      if (parent !== undefined && parents.has(parent)) cleared.add(value);
    }
  }
  return (value) => parents.has(value) || cleared.has(value);
}

/** The `all_parents` rule: a row passes unless one of its links points at a row that was not taken. */
export async function allParentsTest(
  station: Station,
  vetoes: Veto[],
  feeds: Feed[],
  source: Source,
  scratch: Scratch,
): Promise<Test> {
  const judges: { step: Step; settledBy?: Step; pointer: KeyOfRow; isTaken: (value: Key) => boolean }[] = [];
  for (const veto of vetoes) {
    const { step, parents } = veto;
    const pointer = station.rows.projection.pointer(step.link);
    // The link that found a row points at a taken parent. With a PERIOD it may point at others as well.
    const settledBy = step.link.key.period ? undefined : step;
    const doubtful = new KeySet(scratch);
    const others = isExact(step.link) ? [] : feeds.filter((feed) => !settledBy || feed.step !== settledBy);
    await forEachRow(others, (row) => {
      const value = pointer(row);
      if (value !== undefined && !parents.has(value)) doubtful.add(value);
    });
    judges.push({ step, settledBy, pointer, isTaken: await takenTest(veto, doubtful, { source, scratch }) });
    doubtful.clear();
  }
  return (row, feed) => {
    for (const { step, settledBy, pointer, isTaken } of judges) {
      if (settledBy && settledBy === feed.step) continue;
      const value = pointer(row);
      if (value === undefined || isTaken(value)) continue;
      station.vetoed.addresses.add(station.rows.addressOf(row));
      station.vetoed.links.add(step.link);
      return false;
    }
    return true;
  };
}

/** Narrows `passes` to the rows with the lowest keys that the table has room for. Required parents always pass. */
export async function capTest(
  { rows, result }: Station,
  cap: number,
  feeds: Feed[],
  passes: Test,
  source: Source,
  scratch: Scratch,
): Promise<Test> {
  const room = cap - (result.rows.addresses.size - result.origins.parents);
  const candidates = new KeySet(scratch);
  const capped = feeds.filter((feed) => feed.origin !== 'parents');
  await forEachRow(capped, (row, feed) => {
    if (!result.rows.has(row) && passes(row, feed)) candidates.add(rows.addressOf(row));
  });
  const surplus = candidates.size - room;
  const lowest = new KeySet(scratch);
  if (surplus > 0 && room > 0) {
    // The source decides which keys are lowest, as its collation may order them otherwise than their bytes do.
    const few = fitOneBatch(candidates.range(), source.batchLimit);
    const where = few ? [withKeys(addressOf(result.table), [...candidates.range()])] : [];
    for await (const batch of rows.projection.rows(source, { where, order: [{ kind: 'key' }] })) {
      for (const row of batch) {
        const address = rows.addressOf(row);
        if (lowest.size < room && candidates.has(address)) lowest.add(address);
      }
    }
  }
  candidates.clear();
  if (surplus <= 0) return passes;
  result.overCap += surplus;
  return (row, feed) =>
    feed.origin === 'parents' || lowest.has(rows.addressOf(row)) || (result.rows.has(row) && passes(row, feed));
}
