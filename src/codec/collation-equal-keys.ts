import type { Extraction } from '../model/extraction.js';
import type { Key, KeyOfRow } from '../model/keys.js';
import type { Link } from '../model/link.js';
import type { Row } from '../model/values.js';
import { keyFrom } from './keys.js';

/** Maps each child key that equals its parent's only by collation to the parent's values. */
export function collationEqualParents({ links }: Pick<Extraction, 'links'>, link: Link): Map<Key | undefined, Row> {
  const collationEqualKeys = links.get(link)?.collationEqualKeys ?? [];
  return new Map(collationEqualKeys.map(({ child, parent }) => [keyFrom(child, link.parentColumns), parent]));
}

/** Turns a reader of a link's child columns into one that gives the key as the parent holds it. */
export function asParentKey(extraction: Pick<Extraction, 'links'>, link: Link, read: KeyOfRow): KeyOfRow {
  const parents = collationEqualParents(extraction, link);
  return (row) => {
    const key = read(row);
    const parent = parents.get(key);
    return parent ? keyFrom(parent, link.parentColumns) : key;
  };
}
