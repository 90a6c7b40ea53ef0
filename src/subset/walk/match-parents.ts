import { keyFrom } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { type Hop, reachedBy } from '../../model/query.js';
import type { Source } from '../../model/source.js';
import { inBatches } from '../../spill/key-set.js';
import { Projection } from './projection.js';

/** Each value of a link with its parent's own spelling of it, or with nothing if the source has no such parent. */
export async function* matchParents(
  source: Source,
  link: Link,
  values: Iterable<Key>,
): AsyncGenerator<[value: Key, parent: Key | undefined]> {
  const hop: Hop = { link, direction: 'parents' };
  const projection = new Projection(link.parent, link.parentColumns);
  const read = projection.reader(link.parentColumns);
  for (const batch of inBatches(values, source.batchLimit)) {
    const spelledAlike = new Set<Key | undefined>();
    for await (const rows of projection.rows(source, { where: [reachedBy(hop, batch)] })) {
      for (const row of rows) spelledAlike.add(read(row));
    }
    for (const value of batch) if (spelledAlike.has(value)) yield [value, value];
    const rest = batch.filter((value) => !spelledAlike.has(value));
    const matches = isExact(link) ? [] : await source.matchEach(link.parent, reachedBy(hop, rest));
    for (const [index, value] of rest.entries()) {
      const match = matches[index];
      yield [value, match && keyFrom(match, link.parentColumns)];
    }
  }
}
