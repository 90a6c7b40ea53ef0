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
import { RowIndex } from '../spill/row-index.js';
import type { Scratch } from '../spill/scratch.js';
import { groupBy } from '../util/group-by.js';

/** Holds the rows at both ends of a link. Both are filed under the key as the parent has it. */
interface LinkIndex {
  parents: RowIndex;
  /** For a link with a `where`, this holds only the children to which it applies. */
  children: RowIndex;
  keyOfParent: KeyOfRow;
  keysOfChild: KeysOfRow;
}

/** Asks for the rows of a stream to be added to an index. */
interface IndexTask {
  data: TableData | undefined;
  readKeys: KeysOfRow;
  index: RowIndex;
  keysOnly?: boolean;
}

/** Reads each stream once, and fills all the indexes that need it. */
async function fillIndexes(tasks: IndexTask[]): Promise<void> {
  for (const [data, tasksOfStream] of groupBy(tasks, (task) => task.data)) {
    if (!data) continue;
    for await (const rows of rowBatches(data)) {
      for (const { readKeys, index, keysOnly } of tasksOfStream) {
        for (const row of rows) {
          for (const key of readKeys(row)) index.add(key, keysOnly ? [] : row);
        }
      }
    }
  }
}

/** Finds a row's parents and children among an extraction's rows, by indexes that can spill to disk. */
export class RelatedRows {
  private readonly tables: Map<Table, TableData>;
  private readonly links = new Map<Link, LinkIndex>();
  /** For each table that has roots, this holds the keys of its rows in the result. */
  private readonly resultKeys = new Map<Table, RowIndex>();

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
      const index = new RowIndex(this.scratch);
      this.resultKeys.set(table, index);
      const readKeys = asList(this.reader(table, keyOf(table)));
      tasks.push({ data: this.tables.get(table), readKeys, index, keysOnly: true });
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
      return rowId === undefined || Boolean(this.resultKeys.get(table)?.get(rowId).length);
    };
  }

  /** Returns the rows that an edge leads to from a row. Children come highest key first, as the walk took them. */
  reached(row: Row, { link, direction, limit }: WalkEdge): Row[] {
    const index = this.links.get(link);
    if (!index) return [];
    if (direction === 'children') {
      const key = index.keyOfParent(row);
      if (key === undefined) return [];
      const children = index.children.get(key).filter((child) => this.periodsMeet(link, child, row));
      return children.reverse().slice(0, limit);
    }
    const isThisRow = (other: Row): boolean => other.every((value, at) => String(value) === String(row[at]));
    return index.keysOfChild(row).flatMap((key) => {
      const linkApplies = link.key.where === undefined || index.children.get(key).some(isThisRow);
      return linkApplies ? index.parents.get(key).filter((parent) => this.periodsMeet(link, row, parent)) : [];
    });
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
    // Only the source can evaluate a link's `where`, so its children are needed in either direction.
    const conditionalChildren = this.extraction.conditionalChildren.get(link);
    if (conditionalChildren || edges.some((edge) => edge.direction === 'children')) {
      const data = conditionalChildren ?? this.tables.get(link.child);
      tasks.push({ data, readKeys: index.keysOfChild, index: index.children });
    }
    if (edges.some((edge) => edge.direction === 'parents')) {
      tasks.push({ data: this.tables.get(link.parent), readKeys: asList(index.keyOfParent), index: index.parents });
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
