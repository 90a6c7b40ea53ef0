import type { Key, KeyOfRow } from '../../model/keys.js';
import { isExact } from '../../model/link.js';
import { withKeys } from '../../model/query.js';
import { rowIdOf } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Row } from '../../model/values.js';
import type { WalkEdge } from '../../model/walk.js';
import { fitOneBatch, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { matchParents } from './match-parents.js';
import { coverage, withUntakenParent } from './period-parents.js';
import type { NodeState, Origin } from './selection.js';

/** Rows on offer to a station. They can be read more than once. */
export interface Feed {
  origin: Origin;
  edge?: WalkEdge;
  rows(): AsyncIterable<Row[]>;
}

/** A step that can keep rows out, with the values that its parents hold. */
export interface Veto {
  edge: WalkEdge;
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
async function takenTest({ edge, parents }: Veto, doubtful: KeySet, tools: Tools): Promise<(value: Key) => boolean> {
  const { link } = edge;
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
  state: NodeState,
  vetoes: Veto[],
  feeds: Feed[],
  source: Source,
  scratch: Scratch,
): Promise<Test> {
  const judges: {
    edge: WalkEdge;
    settledBy?: WalkEdge;
    foreignKeyReader: KeyOfRow;
    isTaken: (value: Key) => boolean;
  }[] = [];
  for (const veto of vetoes) {
    const { edge, parents } = veto;
    const foreignKeyReader = state.rows.projection.foreignKeyReader(edge.link);
    // The link that found a row points at a taken parent. With a PERIOD it may point at others as well.
    const settledBy = edge.link.key.period ? undefined : edge;
    const doubtful = new KeySet(scratch);
    const others = isExact(edge.link) ? [] : feeds.filter((feed) => !settledBy || feed.edge !== settledBy);
    await forEachRow(others, (row) => {
      const value = foreignKeyReader(row);
      if (value !== undefined && !parents.has(value)) doubtful.add(value);
    });
    judges.push({ edge, settledBy, foreignKeyReader, isTaken: await takenTest(veto, doubtful, { source, scratch }) });
    doubtful.clear();
  }
  return (row, feed) => {
    for (const { edge, settledBy, foreignKeyReader, isTaken } of judges) {
      if (settledBy && settledBy === feed.edge) continue;
      const value = foreignKeyReader(row);
      if (value === undefined || isTaken(value)) continue;
      state.vetoed.rowIds.add(state.rows.rowIdOf(row));
      state.vetoed.links.add(edge.link);
      return false;
    }
    return true;
  };
}

/** Narrows `passes` to the rows with the lowest keys that the table has room for. Required parents always pass. */
export async function capTest(
  { rows, result }: NodeState,
  cap: number,
  feeds: Feed[],
  passes: Test,
  source: Source,
  scratch: Scratch,
): Promise<Test> {
  const room = cap - (result.rows.rowIds.size - result.origins.parents);
  const candidates = new KeySet(scratch);
  const capped = feeds.filter((feed) => feed.origin !== 'parents');
  await forEachRow(capped, (row, feed) => {
    if (!result.rows.has(row) && passes(row, feed)) candidates.add(rows.rowIdOf(row));
  });
  const surplus = candidates.size - room;
  const lowest = new KeySet(scratch);
  if (surplus > 0 && room > 0) {
    // The source decides which keys are lowest, as its collation may order them otherwise than their bytes do.
    const few = fitOneBatch(candidates.range(), source.batchLimit);
    const where = few ? [withKeys(rowIdOf(result.table), [...candidates.range()])] : [];
    for await (const batch of rows.projection.rows(source, { where, order: [{ kind: 'key' }] })) {
      for (const row of batch) {
        const rowId = rows.rowIdOf(row);
        if (lowest.size < room && candidates.has(rowId)) lowest.add(rowId);
      }
    }
  }
  candidates.clear();
  if (surplus <= 0) return passes;
  result.overCap += surplus;
  return (row, feed) =>
    feed.origin === 'parents' || lowest.has(rows.rowIdOf(row)) || (result.rows.has(row) && passes(row, feed));
}
