import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { type Hop, hopToChildren, hopToParents } from '../../model/query.js';
import { BATCH_ROWS, type Row } from '../../model/values.js';
import { filterKeys, KeySet } from '../../spill/key-set.js';
import { RowIndex } from '../../spill/row-index.js';
import { matchParents } from './match-parents.js';
import { Projection } from './projection.js';
import type { Workspace } from './workspace.js';

/** This is a local copy of the rows at a hop's far end, which finds them by the keys at its near end. */
export class TableCopy {
  private readonly rows: RowIndex;
  /** This has, under a key of the near end, the keys of the far end that equal it only by collation. */
  private equalKeys?: RowIndex;

  constructor(
    private readonly hop: Hop,
    private readonly workspace: Workspace,
  ) {
    this.rows = new RowIndex(workspace.scratch);
  }

  add(key: Key, row: Row): void {
    this.rows.add(key, row);
  }

  /** Asks the source which parent each of these values points at. The link's parent columns must be unique. */
  async matchValues(values: KeySet): Promise<void> {
    const { source, scratch } = this.workspace;
    const { link, direction } = this.hop;
    for await (const [value, parent] of matchParents(source, link, values.range())) {
      if (parent === undefined) continue;
      this.equalKeys ??= new RowIndex(scratch);
      if (direction === 'children') this.equalKeys.add(parent, [value]);
      else this.equalKeys.add(value, [parent]);
    }
  }

  *reachedFrom(keys: Iterable<Key>): Generator<Row[]> {
    let rows: Row[] = [];
    for (const key of keys) {
      const equalKeys = this.equalKeys?.get(key).map(([other]) => other as Key) ?? [];
      for (const farKey of [key, ...equalKeys]) {
        for (const row of this.rows.get(farKey)) rows.push(row);
      }
      if (rows.length < BATCH_ROWS) continue;
      yield rows;
      rows = [];
    }
    yield rows;
  }
}

/** Returns the values of a link, in all of the source, that may point at a parent whose key is spelled otherwise. */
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
  parents.clear();
  values.clear();
  return doubtful;
}
