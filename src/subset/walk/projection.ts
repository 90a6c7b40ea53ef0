import { integersOf, rowsOf } from '../../codec/copy-text.js';
import { keyReader } from '../../codec/keys.js';
import { type KeysOfRow, keysReader } from '../../codec/link-keys.js';
import type { KeyOfRow } from '../../model/keys.js';
import { isArrayLink, type Link } from '../../model/link.js';
import { type Hop, isFlagSet, type RowQuery } from '../../model/query.js';
import { conditionOfFlag, isLink, type RowFlag } from '../../model/row-flag.js';
import type { Column, Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import type { KeySet } from '../../spill/key-set.js';

export type Search = Omit<RowQuery, 'table' | 'columns' | 'flags'>;
export type ReadRows = (search: Search) => AsyncIterable<Row[]>;

/** A projection says what is read of a table's rows: some columns, and then some flags. */
export class Projection {
  readonly columns: Column[];
  readonly flags: RowFlag[];
  private readonly allIntegers: boolean;

  /** The projection has the given columns, what it takes to follow the links in `wanted`, and a flag for each condition there. */
  constructor(
    readonly table: Table,
    columns: readonly Column[],
    wanted: readonly RowFlag[] = [],
  ) {
    const links = wanted.filter(isLink);
    this.columns = [...new Set([...columns, ...links.flatMap((link) => link.columns)])];
    this.flags = [...new Set(wanted)].filter((flag) => conditionOfFlag(flag).length > 0);
    const compared = [...this.columns, ...links.flatMap((link) => link.parentColumns)];
    this.allIntegers = compared.every(({ type }) => type.kind === 'integer');
  }

  /** Returns a function that reads the key that some of the projection's columns make up. */
  reader(columns: readonly Column[], comparedAs = columns): KeyOfRow {
    return keyReader(
      comparedAs,
      columns.map((column) => this.columns.indexOf(column)),
    );
  }

  /** Returns a function that reads a row's foreign-key value, or undefined where the link is NULL or does not apply. */
  foreignKeyReader(link: Link): KeyOfRow {
    const read = this.reader(link.columns, link.parentColumns);
    if (link.key.where === undefined) return read;
    const flag = this.columns.length + this.flags.indexOf(link);
    return (row) => (isFlagSet(row[flag]) ? read(row) : undefined);
  }

  /** Returns a function that reads all of a row's values for a link, which are several if it is from an array. */
  foreignKeysReader(link: Link): KeysOfRow {
    return keysReader({ link, columns: this.columns, read: this.foreignKeyReader(link) });
  }

  /** Returns a function that adds a row's values at the near end of a hop to a set. */
  collector({ link, direction }: Hop, values: KeySet): (row: Row) => void {
    if (direction === 'parents' && isArrayLink(link)) {
      const readAll = this.foreignKeysReader(link);
      return (row) => {
        for (const value of readAll(row)) values.add(value);
      };
    }
    const read = direction === 'parents' ? this.foreignKeyReader(link) : this.reader(link.parentColumns);
    return (row) => {
      const value = read(row);
      if (value !== undefined) values.add(value);
    };
  }

  query(search: Search): RowQuery {
    return {
      table: this.table,
      columns: this.columns,
      flags: this.flags.flatMap(conditionOfFlag),
      ...search,
    };
  }

  /** Yields rows to read keys from. An integer may come as a number. */
  async *rows(source: Source, search: Search): AsyncGenerator<Row[]> {
    for await (const batch of source.select(this.query(search))) yield this.pickFrom(batch, this);
  }

  /** Tells whether this projection reads all that the other does. */
  covers({ columns, flags }: Projection): boolean {
    return columns.every((column) => this.columns.includes(column)) && flags.every((flag) => this.flags.includes(flag));
  }

  /** Returns this projection's rows out of a batch that was read in a projection that covers it. */
  pickFrom(batch: Batch, read: Projection): Row[] {
    const positions = [
      ...this.columns.map((column) => read.columns.indexOf(column)),
      ...this.flags.map((flag) => read.columns.length + read.flags.indexOf(flag)),
    ];
    if (this.allIntegers && !Array.isArray(batch)) return integersOf(batch, positions);
    const rows = rowsOf(batch, read.columns);
    return read === this ? rows : rows.map((row) => positions.map((position) => row[position]));
  }
}
