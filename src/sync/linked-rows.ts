import { asParentKey } from '../codec/collation-equal-keys.js';
import { keyReader } from '../codec/keys.js';
import { keysReader } from '../codec/link-keys.js';
import { equalColumns, periodsMeet } from '../codec/periods.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import type { Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { IntegerArray } from '../spill/integer-array.js';
import { RowIndex } from '../spill/row-index.js';
import { RowStore } from '../spill/row-store.js';
import type { Scratch } from '../spill/scratch.js';
import { isSameList } from '../util/is-same-list.js';
import { paced } from '../util/paced.js';
import { fingerprint, fingerprintsOf } from './fingerprint.js';

/** Work on many rows needs a place to keep them, and has to notice when it is to stop. */
export interface Workplace {
  scratch: Scratch;
  signal: AbortSignal;
}

/** A parent is given by its row's number. */
export interface Parent {
  link: Link;
  row: number;
}

/** A table's rows have the numbers from `start` up to `end`. */
interface Span {
  data: TableData;
  start: number;
  end: number;
}

/** Returns the numbers of the rows that one link leads to from a child's values. */
type ParentFinder = (child: Row) => number[];

/** Finds the rows that hold some key, by their numbers. */
interface KeyIndex {
  columns: Column[];
  read: KeyOfRow;
  numbers: RowIndex;
}

function readerIn({ columns }: TableData, wanted: Column[], comparedAs = wanted): KeyOfRow {
  const positions = wanted.map((column) => columns.indexOf(column));
  return keyReader(comparedAs, positions);
}

/**
 * Holds an extraction's rows in scratch space, each with its parents, for outputs whose order or values depend on those.
 * The rows are numbered from 0, in the extraction's order.
 */
export class LinkedRows {
  size = 0;
  private readonly links: Link[];
  private readonly spans = new Map<Table, Span>();
  /** For each row, this has its table's position in the extraction. */
  private readonly tablePositions: IntegerArray;
  private readonly values: RowStore;
  private readonly indexes: KeyIndex[] = [];
  /** This has two integers for each parent of each row: the position of the link, and the parent's number. */
  private readonly parents: IntegerArray;
  /** A row's part of `parents` starts at its own entry here, and ends at the next. */
  private readonly parentStarts: IntegerArray;

  private constructor(
    private readonly extraction: Extraction,
    private readonly place: Workplace,
  ) {
    const { scratch } = place;
    this.links = [...extraction.links.keys()];
    this.tablePositions = new IntegerArray(scratch);
    this.values = new RowStore(scratch);
    this.parents = new IntegerArray(scratch);
    this.parentStarts = new IntegerArray(scratch);
  }

  /** Reads an extraction that was made with `nesting`, and joins each row to its parents. */
  static async read(extraction: Extraction, place: Workplace): Promise<LinkedRows> {
    const rows = new LinkedRows(extraction, place);
    for (const [position, data] of extraction.tables.entries()) await rows.store(data, position);
    for (const data of extraction.tables) await rows.join(data);
    rows.parentStarts.push(rows.parents.length);
    return rows;
  }

  /** Yields the numbers of all rows, or of one table's. */
  *numbers(table?: Table): Generator<number> {
    const { start = 0, end = this.size } = (table && this.spans.get(table)) ?? {};
    for (let row = start; row < end; row++) yield row;
  }

  dataOf(row: number): TableData {
    return this.extraction.tables[this.tablePositions.get(row)];
  }

  valuesOf(row: number): Row {
    return this.values.get(row);
  }

  parentsOf(row: number): Parent[] {
    const found: Parent[] = [];
    const end = this.parentStarts.get(row + 1);
    for (let at = this.parentStarts.get(row); at < end; at += 2) {
      found.push({ link: this.links[this.parents.get(at)], row: this.parents.get(at + 1) });
    }
    return found;
  }

  private async store(data: TableData, position: number): Promise<void> {
    const start = this.size;
    const incoming = this.links.filter(({ parent }) => parent === data.table);
    for await (const rows of rowBatches(data)) {
      const indexes = new Set(incoming.map((link) => this.indexFor(link, data)));
      for (const row of rows) {
        for (const { read, numbers } of indexes) {
          const key = read(row);
          if (key !== undefined) numbers.add(key, [this.size]);
        }
        this.tablePositions.push(position);
        this.values.set(this.size++, row);
      }
    }
    this.spans.set(data.table, { data, start, end: this.size });
  }

  /** Links to the same columns share an index. */
  private indexFor(link: Link, parent: TableData): KeyIndex {
    const columns = equalColumns(link).parentColumns;
    const known = this.indexes.find((index) => isSameList(index.columns, columns));
    if (known) return known;
    const index = { columns, read: readerIn(parent, columns), numbers: new RowIndex(this.place.scratch) };
    this.indexes.push(index);
    return index;
  }

  private async join(data: TableData): Promise<void> {
    const finders = new Map<number, ParentFinder>();
    for (const [position, link] of this.links.entries()) {
      const parent = link.child === data.table && this.filled(link.child) && this.filled(link.parent);
      if (parent) finders.set(position, await this.parentFinder(link, data, parent));
    }
    await paced(this.numbers(data.table), this.place.signal, (row) => {
      this.parentStarts.push(this.parents.length);
      const values = finders.size > 0 ? this.valuesOf(row) : [];
      for (const [position, find] of finders) {
        for (const parent of find(values)) {
          this.parents.push(position);
          this.parents.push(parent);
        }
      }
    });
  }

  /** Returns a table's data if it has rows. */
  private filled(table: Table): TableData | undefined {
    const span = this.spans.get(table);
    return span && span.end > span.start ? span.data : undefined;
  }

  private async parentFinder(link: Link, child: TableData, parent: TableData): Promise<ParentFinder> {
    const equal = equalColumns(link);
    const read = asParentKey(this.extraction, link, readerIn(child, equal.columns, equal.parentColumns));
    const keysOf = keysReader({ link, columns: child.columns, read });
    const { numbers } = this.indexFor(link, parent);
    const conditionalChildren = this.extraction.conditionalChildren.get(link);
    const appliesTo = conditionalChildren && (await fingerprintsOf([conditionalChildren], this.place.scratch));
    return (values) => {
      if (appliesTo && !appliesTo.has(fingerprint(child, values))) return [];
      const meets = (row: number): boolean =>
        periodsMeet(link, { columns: child.columns, values }, { columns: parent.columns, values: this.valuesOf(row) });
      return keysOf(values).flatMap((key) => {
        const found = numbers.get(key).map(([row]) => Number(row));
        // Only with a PERIOD does one key have several parents.
        return link.key.period ? found.filter(meets) : found.slice(-1);
      });
    };
  }
}
