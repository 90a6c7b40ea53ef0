import { DataError } from '../../model/errors.js';
import type { Key, KeyOfRow } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import type { Hop } from '../../model/query.js';
import { type Column, rowIdOf } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import type { Projection } from './projection.js';

const nameOf = (columns: Column[]): string => JSON.stringify(columns.map((column) => column.name));

/** A RowSet stands for rows of one table. It holds only their row ids, and the values from which hops leave them. */
export class RowSet {
  readonly rowIds: KeySet;
  private readonly readRowId: KeyOfRow;
  /** Foreign-key values are filed under their link. Referenced values go by their columns, which links may share. */
  private readonly valueSets = new Map<Link | string, KeySet>();
  private readonly collectors: ((row: Row) => void)[] = [];

  constructor(
    readonly projection: Projection,
    hops: readonly Hop[],
    scratch: Scratch,
  ) {
    const rowId = rowIdOf(projection.table);
    this.rowIds = new KeySet(scratch);
    this.readRowId = projection.reader(rowId);
    this.valueSets.set(nameOf(rowId), this.rowIds);
    for (const { link, direction } of hops) {
      const name = direction === 'parents' ? link : nameOf(link.parentColumns);
      if (this.valueSets.has(name)) continue;
      const values = new KeySet(scratch);
      this.valueSets.set(name, values);
      this.collectors.push(projection.collector({ link, direction }, values));
    }
  }

  /** Returns the values that these rows hold at the near end of a hop. */
  valuesFor({ link, direction }: Hop): KeySet {
    const values = this.valueSets.get(direction === 'parents' ? link : nameOf(link.parentColumns));
    if (!values) throw new Error(`The rows of ${this.projection.table.id} were not gathered for ${link.key.name}`);
    return values;
  }

  rowIdOf(row: Row): Key {
    const rowId = this.readRowId(row);
    if (rowId === undefined) throw new DataError(`A row of ${this.projection.table.id} has NULL in its key.`);
    return rowId;
  }

  has(row: Row): boolean {
    return this.rowIds.has(this.rowIdOf(row));
  }

  /** Adds a row, and returns whether it is new. */
  add(row: Row, knownToBeNew = false): boolean {
    const rowId = this.rowIdOf(row);
    const isNew = knownToBeNew ? this.rowIds.append(rowId) : this.rowIds.add(rowId);
    if (!isNew) return false;
    for (const collect of this.collectors) collect(row);
    return true;
  }
}
