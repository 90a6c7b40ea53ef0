import { keyFrom } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { type Hop, hopToChildren, hopToParents, reachedBy } from '../../model/query.js';
import { isUnique } from '../../model/schema.js';
import { BATCH_ROWS, type Row } from '../../model/values.js';
import { filterKeys, inBatches, KeySet } from '../../spill/key-set.js';
import { RowIndex } from '../../spill/row-index.js';
import { Projection } from './projection.js';
import type { Workspace } from './workspace.js';

/** This is a local copy of the rows at one end of a link, which finds them by the keys at its other end. */
export class TableCopy {
  private readonly rows: RowIndex;
  /** Of some keys that are equal by collation, one parent's leads. These lead from the others to it, and back. */
  private equalKeys?: { leaderOf: RowIndex; followersOf: RowIndex };

  constructor(
    private readonly link: Link,
    private readonly workspace: Workspace,
  ) {
    this.rows = new RowIndex(workspace.scratch);
  }

  add(key: Key, row: Row): void {
    this.rows.add(key, row);
  }

  /** Asks the source which parent's key each of these values equals. */
  async matchValues(values: KeySet): Promise<void> {
    const { link } = this;
    const { source, scratch } = this.workspace;
    for (const batch of inBatches(values.range(), source.batchLimit)) {
      const matches = await source.matchEach(link.parent, reachedBy(hopToParents(link), batch));
      for (const [index, value] of batch.entries()) {
        const match = matches[index];
        const leader = match && keyFrom(match, link.parentColumns);
        if (leader === undefined || leader === value) continue;
        this.equalKeys ??= { leaderOf: new RowIndex(scratch), followersOf: new RowIndex(scratch) };
        this.equalKeys.leaderOf.add(value, [leader]);
        this.equalKeys.followersOf.add(leader, [value]);
      }
    }
  }

  *reachedFrom(keys: Iterable<Key>): Generator<Row[]> {
    let rows: Row[] = [];
    for (const key of keys) {
      for (const equalKey of this.keysEqualTo(key)) {
        for (const row of this.rows.get(equalKey)) rows.push(row);
      }
      if (rows.length < BATCH_ROWS) continue;
      yield rows;
      rows = [];
    }
    yield rows;
  }

  private keysEqualTo(key: Key): Key[] {
    if (!this.equalKeys) return [key];
    const [leader = key] = this.equalKeys.leaderOf.get(key).flat() as Key[];
    return [leader, ...(this.equalKeys.followersOf.get(leader).flat() as Key[])];
  }
}

/** Returns the values at both ends of a link, in all of the source, that may equal a parent's key of another spelling. */
export async function doubtfulValues(link: Link, { source, scratch }: Workspace): Promise<KeySet> {
  const doubtful = new KeySet(scratch);
  if (isExact(link)) return doubtful;
  const readAll = async (projection: Projection, hop: Hop): Promise<KeySet> => {
    const values = new KeySet(scratch);
    const collect = projection.collector(hop, values);
    for await (const rows of projection.rows(source, { where: [] })) rows.forEach(collect);
    return values;
  };
  const parents = await readAll(new Projection(link.parent, link.parentColumns), hopToChildren(link));
  const values = await readAll(new Projection(link.child, [], [link]), hopToParents(link));
  for (const value of filterKeys(values.range(), (key) => !parents.has(key))) doubtful.add(value);
  // Without a unique key, the parents' own values may equal each other.
  if (!isUnique(link.parent, link.parentColumns)) {
    for (const parent of parents.range()) doubtful.add(parent);
  }
  parents.clear();
  values.clear();
  return doubtful;
}
