import { asParentKey } from '../codec/collation-equal-keys.js';
import { keyReader } from '../codec/keys.js';
import { asList, type KeysOfRow, keysReader } from '../codec/link-keys.js';
import { equalColumns, periodsMeet } from '../codec/periods.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import type { Link } from '../model/link.js';
import { type Column, keyOf, type Table } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { edgesOf, type Tree, type WalkEdge } from '../model/walk.js';
import { digestOfRow } from '../spill/duplicate-counter.js';
import { KeySet } from '../spill/key-set.js';
import { RowIndex } from '../spill/row-index.js';
import type { Scratch } from '../spill/scratch.js';
import { groupBy } from '../util/group-by.js';

/** Holds the rows at both ends of a link. Both are filed under the key as the parent has it. */
interface LinkIndex {
  parents: RowIndex;
  /** For a link with a `where`, this holds only the children to which it applies. */
  children: RowIndex;
  /** For a link with a `where`, this has the digests of those children. */
  appliesTo?: KeySet;
  keyOfParent: KeyOfRow;
  keysOfChild: KeysOfRow;
}

/** Asks for each row of a stream to be noted somewhere. */
interface IndexTask {
  data: TableData | undefined;
  note(row: Row): void;
}

function filing(index: RowIndex, keysOf: KeysOfRow): IndexTask['note'] {
  return (row) => {
    for (const key of keysOf(row)) index.add(key, row);
  };
}

/** Reads each stream once, and fills all the indexes that need it. */
async function fillIndexes(tasks: IndexTask[]): Promise<void> {
  for (const [data, tasksOfStream] of groupBy(tasks, (task) => task.data)) {
    if (!data) continue;
    for await (const rows of rowBatches(data)) {
      for (const { note } of tasksOfStream) rows.forEach(note);
    }
  }
}

/** Finds a row's parents and children among an extraction's rows, by indexes that can spill to disk. */
export class RelatedRows {
  private readonly tables: Map<Table, TableData>;
  private readonly links = new Map<Link, LinkIndex>();
  /** For each table that has roots, this holds the keys of its rows in the result. */
  private readonly resultKeys = new Map<Table, KeySet>();

  constructor(
    private readonly extraction: Extraction,
    private readonly scratch: Scratch,
  ) {
    this.tables = new Map(extraction.tables.map((data) => [data.table, data]));
  }

  /** Reads the rows that the trees can reach. It must be called before any look-up. */
  async index(trees: Tree[]): Promise<void> {
    const tasks: IndexTask[] = [];
    for (const [link, edges] of groupBy(trees.flatMap(edgesOf), (edge) => edge.link)) {
      tasks.push(...this.addLink(link, edges));
    }
    for (const table of new Set(trees.map((tree) => tree.node.table))) {
      const keys = new KeySet(this.scratch);
      this.resultKeys.set(table, keys);
      const readKey = this.reader(table, keyOf(table));
      tasks.push({ data: this.tables.get(table), note: (row) => keys.add(readKey(row) ?? '') });
    }
    await fillIndexes(tasks);
  }

  columnsOf(table: Table): Column[] {
    return this.tables.get(table)?.columns ?? [];
  }

  /** Returns a test of whether a root's row is in the result, as `max_rows_per_table` may have kept it out. */
  resultTest(table: Table): (row: Row) => boolean {
    const key = keyOf(table);
    if (key.length === 0) return () => true;
    const readKey = this.reader(table, key);
    return (row) => {
      const rowId = readKey(row);
      return rowId === undefined || Boolean(this.resultKeys.get(table)?.has(rowId));
    };
  }

  /** Yields the rows that an edge leads to from a row. */
  reached(row: Row, edge: WalkEdge): Iterable<Row> {
    const index = this.links.get(edge.link);
    if (!index) return [];
    return edge.direction === 'children' ? this.childrenOf(row, edge, index) : this.parentsOf(row, edge.link, index);
  }

  /** Children come highest key first, as the walk took them. One row may have more than memory holds. */
  private *childrenOf(row: Row, { link, limit }: WalkEdge, index: LinkIndex): Generator<Row> {
    const key = index.keyOfParent(row);
    if (key === undefined) return;
    let count = 0;
    for (const child of index.children.eachReversed(key)) {
      if (count === limit) return;
      if (!this.periodsMeet(link, child, row)) continue;
      count++;
      yield child;
    }
  }

  private parentsOf(row: Row, link: Link, { keysOfChild, parents, appliesTo }: LinkIndex): Row[] {
    if (appliesTo && !appliesTo.has(digestOfRow(row))) return [];
    return keysOfChild(row).flatMap((key) => parents.get(key).filter((parent) => this.periodsMeet(link, row, parent)));
  }

  /** Makes a link's empty index, and returns the tasks that fill the ends of it that the edges need. */
  private addLink(link: Link, edges: WalkEdge[]): IndexTask[] {
    const { columns, parentColumns } = equalColumns(link);
    const read = asParentKey(this.extraction, link, this.reader(link.child, columns, parentColumns));
    const index: LinkIndex = {
      parents: new RowIndex(this.scratch),
      children: new RowIndex(this.scratch),
      keyOfParent: this.reader(link.parent, parentColumns),
      keysOfChild: keysReader({ link, columns: this.columnsOf(link.child), read }),
    };
    this.links.set(link, index);

    const tasks: IndexTask[] = [];
    const conditionalChildren = this.extraction.conditionalChildren.get(link);
    if (edges.some((edge) => edge.direction === 'children')) {
      const data = conditionalChildren ?? this.tables.get(link.child);
      tasks.push({ data, note: filing(index.children, index.keysOfChild) });
    }
    if (edges.some((edge) => edge.direction === 'parents')) {
      // Only the source can evaluate a link's `where`, so the rows that pass it are needed on the way up too.
      const appliesTo = conditionalChildren && new KeySet(this.scratch);
      index.appliesTo = appliesTo;
      tasks.push({ data: conditionalChildren, note: (row) => appliesTo?.add(digestOfRow(row)) });
      tasks.push({ data: this.tables.get(link.parent), note: filing(index.parents, asList(index.keyOfParent)) });
    }
    return tasks;
  }

  private reader(table: Table, columns: Column[], comparedAs = columns): KeyOfRow {
    const positions = columns.map((column) => this.columnsOf(table).indexOf(column));
    return keyReader(comparedAs, positions);
  }

  private periodsMeet(link: Link, child: Row, parent: Row): boolean {
    return periodsMeet(
      link,
      { columns: this.columnsOf(link.child), values: child },
      { columns: this.columnsOf(link.parent), values: parent },
    );
  }
}
