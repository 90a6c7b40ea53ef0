import { DataError } from '../../model/errors.js';
import type { Key, KeyOfRow } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import type { Hop } from '../../model/query.js';
import { addressOf, type Column } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import type { Projection } from './projection.js';

const nameOf = (columns: Column[]): string => JSON.stringify(columns.map((column) => column.name));

/** Rows of one table, held as their addresses and as the values from which hops leave them. */
export class RowSet {
  readonly addresses: KeySet;
  private readonly readAddress: KeyOfRow;
  private readonly views = new Map<Link | string, KeySet>();
  private readonly fillers: { values: KeySet; read: KeyOfRow }[] = [];

  constructor(
    readonly projection: Projection,
    hops: readonly Hop[],
    scratch: Scratch,
  ) {
    const address = addressOf(projection.table);
    this.addresses = new KeySet(scratch);
    this.readAddress = projection.reader(address);
    this.views.set(nameOf(address), this.addresses);
    for (const { link, direction } of hops) {
      const name = direction === 'parents' ? link : nameOf(link.parentColumns);
      if (this.views.has(name)) continue;
      const values = new KeySet(scratch);
      this.views.set(name, values);
      this.fillers.push({
        values,
        read: name === link ? projection.pointer(link) : projection.reader(link.parentColumns),
      });
    }
  }

  /** The values that these rows hold at the near end of a hop. */
  valuesFor({ link, direction }: Hop): KeySet {
    const values = this.views.get(direction === 'parents' ? link : nameOf(link.parentColumns));
    if (!values) throw new Error(`The rows of ${this.projection.table.id} were not gathered for ${link.key.name}`);
    return values;
  }

  addressOf(row: Row): Key {
    const address = this.readAddress(row);
    if (address === undefined) throw new DataError(`A row of ${this.projection.table.id} has NULL in its key.`);
    return address;
  }

  has(row: Row): boolean {
    return this.addresses.has(this.addressOf(row));
  }

  /** Whether the row is new. */
  add(row: Row, knownToBeNew = false): boolean {
    const address = this.addressOf(row);
    if (!(knownToBeNew ? this.addresses.append(address) : this.addresses.add(address))) return false;
    for (const { values, read } of this.fillers) {
      const value = read(row);
      if (value !== undefined) values.add(value);
    }
    return true;
  }
}
