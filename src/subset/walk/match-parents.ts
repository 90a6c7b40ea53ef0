import { keyFrom } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { type Hop, reachedBy } from '../../model/query.js';
import type { Source } from '../../model/source.js';
import { inBatches } from '../../spill/key-set.js';
import { Projection } from './projection.js';

/** Yields each value of a link with the key as its parent stores it, or with undefined if the source has no such parent. */
export async function* matchParents(
  source: Source,
  link: Link,
  values: Iterable<Key>,
): AsyncGenerator<[value: Key, parent: Key | undefined]> {
  const hop: Hop = { link, direction: 'parents' };
  const projection = new Projection(link.parent, link.parentColumns);
  const read = projection.reader(link.parentColumns);
  for (const batch of inBatches(values, source.batchLimit)) {
    const identical = new Set<Key | undefined>();
    for await (const rows of projection.rows(source, { where: [reachedBy(hop, batch)] })) {
      for (const row of rows) identical.add(read(row));
    }
    for (const value of batch) if (identical.has(value)) yield [value, value];
    const rest = batch.filter((value) => !identical.has(value));
    const matches = isExact(link) ? [] : await source.matchEach(link.parent, reachedBy(hop, rest));
    for (const [index, value] of rest.entries()) {
      const match = matches[index];
      yield [value, match && keyFrom(match, link.parentColumns)];
    }
  }
}
