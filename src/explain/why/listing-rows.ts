import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { rowIdOf } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { KeySet } from '../../spill/key-set.js';
import { matchParents } from '../../subset/walk/match-parents.js';
import { Projection } from '../../subset/walk/projection.js';
import { readSelection } from '../../subset/walk/read-selection.js';
import { type Selection, tableSelectionOf } from '../../subset/walk/selection.js';
import type { Workspace } from '../../subset/walk/workspace.js';

/** Yields the ids of the chosen rows whose array lists one of some parents. No index finds them, so all are read. */
export async function* listingRows(
  link: Link,
  parents: KeySet,
  { selection, source, scratch }: Workspace & { selection: Selection },
): AsyncGenerator<Key> {
  const projection = new Projection(link.child, rowIdOf(link.child), [link]);
  const keysOf = projection.foreignKeysReader(link);
  const chosenRows = (): AsyncGenerator<Row[]> =>
    readSelection(tableSelectionOf(selection, link.child), projection, source).rows();

  // Only the source knows whether the element 'abc' points at the parent 'ABC'.
  const collationEqualKeys = new KeySet(scratch);
  if (!isExact(link)) {
    const listed = new KeySet(scratch);
    for await (const rows of chosenRows()) for (const key of rows.flatMap(keysOf)) listed.add(key);
    for await (const [key, parent] of matchParents(source, link, listed.range())) {
      if (parent !== undefined && parents.has(parent)) collationEqualKeys.add(key);
    }
    listed.clear();
  }

  const readRowId = projection.reader(rowIdOf(link.child));
  for await (const rows of chosenRows()) {
    const listing = rows.filter((row) => keysOf(row).some((key) => parents.has(key) || collationEqualKeys.has(key)));
    yield* listing.flatMap((row) => readRowId(row) ?? []);
  }
  collationEqualKeys.clear();
}
