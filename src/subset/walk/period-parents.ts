import type { Key } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import { endsOf, type Hop, reachedBy } from '../../model/query.js';
import type { Source } from '../../model/source.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import { Projection } from './projection.js';
import type { Workspace } from './workspace.js';

/** Yields the values at the far end of a hop, in the rows that it reaches from some values. */
async function* valuesReached(hop: Hop, values: Iterable<Key>, source: Source): AsyncGenerator<Key> {
  const { table, to } = endsOf(hop);
  const projection = new Projection(table, to);
  const read = projection.reader(to, hop.link.parentColumns);
  for (const batch of inBatches(values, source.batchLimit)) {
    for await (const rows of projection.rows(source, { where: [reachedBy(hop, batch)] })) {
      yield* rows.flatMap((row) => read(row) ?? []);
    }
  }
}

/**
 * A value of a link with a PERIOD may have several parents. This returns the values that have an untaken parent.
 * The answer covers all of `foreignKeys`, and may hold other values of the link too.
 */
export async function withUntakenParent(
  link: Link,
  { foreignKeys, takenParents }: { foreignKeys: Iterable<Key>; takenParents: KeySet },
  { source, scratch }: Workspace,
): Promise<KeySet> {
  const untaken = new KeySet(scratch);
  for await (const parent of valuesReached({ link, direction: 'parents' }, foreignKeys, source)) {
    if (!takenParents.has(parent)) untaken.add(parent);
  }
  const found = new KeySet(scratch);
  for await (const value of valuesReached({ link, direction: 'children' }, untaken.range(), source)) found.add(value);
  untaken.clear();
  return found;
}

/** Yields each value of a link with a PERIOD, and whether its parents in the source cover all of its period. */
export async function* periodCoverage(
  link: Link,
  values: Iterable<Key>,
  source: Source,
): AsyncGenerator<[Key, boolean]> {
  for (const batch of inBatches(values, source.batchLimit)) {
    const matches = await source.matchEach(link.parent, reachedBy({ link, direction: 'parents' }, batch));
    for (const [index, value] of batch.entries()) yield [value, matches[index] !== undefined];
  }
}
