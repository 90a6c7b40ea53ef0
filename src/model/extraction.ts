import { rowsOf } from './copy-text.js';
import type { Definition, Identity } from './engine.js';
import { type Key, type KeyOfRow, keyFrom } from './keys.js';
import type { Link } from './link.js';
import { type Column, keyOf, type Schema, type Table } from './schema.js';
import { type Batch, type Row, showValue } from './values.js';

/** A source that is a file, which a destination on the same engine can open too. */
export interface SourceFile {
  readOnlyUri: string;
  /** Nothing has been committed since the source's snapshot began. */
  isUnchanged(): boolean;
}

/** A destination's offer to run a read by itself. It gives the number of rows that it took, or nothing to decline. */
export type Shortcut = (file: SourceFile, select: (attachedAs: string) => string) => Promise<number | undefined>;

/** One table's rows. `batches` is read once, and to its end before another table's is started. */
export interface TableData {
  table: Table;
  columns: Column[];
  /** Links with a `where`. After its columns, each row has 1 or 0 for whether each applies. Masking removes them. */
  guards: Link[];
  /** Known before reading for some tables only. */
  expectedRows?: number;
  /** A stage that changes rows does not pass `shortcut` on. Rows that took it come as a batch with a count alone. */
  batches(shortcut?: Shortcut): AsyncIterable<Batch>;
}

/** How a link stands in the result. */
export interface LinkState {
  /** Why some rows point at nothing: they are orphans in the source, or their parent's table is excluded. */
  dangling?: 'orphans' | 'excluded';
  /** Child values that match their parent only by collation, each with the parent's spelling. */
  respelled: { child: Row; parent: Row }[];
}

/** The parent's spelling of each child value that differs from it, by that value's key. */
export function parentSpellings({ links }: Pick<Extraction, 'links'>, link: Link): Map<Key | undefined, Row> {
  const respelled = links.get(link)?.respelled ?? [];
  return new Map(respelled.map(({ child, parent }) => [keyFrom(child, link.parentColumns), parent]));
}

/** Turns a reader of a link's child columns into one that gives the key as the parent spells it. */
export function asParentSpells(extraction: Pick<Extraction, 'links'>, link: Link, read: KeyOfRow): KeyOfRow {
  const spellings = parentSpellings(extraction, link);
  return (row) => {
    const key = read(row);
    const parent = spellings.get(key);
    return parent ? keyFrom(parent, link.parentColumns) : key;
  };
}

/** Counts by table id, then by column name. */
export type Tally = Map<string, Map<string, number>>;

export function addTo(tally: Tally, table: string, column: string, count: number): void {
  const columns = tally.get(table) ?? new Map<string, number>();
  tally.set(table, columns.set(column, (columns.get(column) ?? 0) + count));
}

export interface Remark {
  heldBack?: string;
  ifEmpty?: string;
}

/** A schema and its chosen rows: what every stage after the walk takes and gives. */
export interface Extraction {
  schema: Schema;
  /** Declared, supplied and inferred. */
  links: Map<Link, LinkState>;
  /** Every table of the schema, parents first. */
  tables: TableData[];
  /** Only for nesting: each root's rows in its own order, then the rows to which each conditional link applies. */
  roots: TableData[];
  /** The job has roots, and none matched. */
  noRootMatched: boolean;
  /** Tables that no chain of links joins to the job. */
  disconnected: Set<Table>;
  /** By table id, for tables below the roots: why rows were held back, and what to say if there are none. */
  remarks: Map<string, Remark>;
  /** Values replaced by masking, counted as the rows are read. */
  masked: Tally;
  source: Identity;
  /** The engine's own DDL. */
  nativeSchema(): Promise<Definition[]>;
}

export async function* rowBatches(data: TableData, shortcut?: Shortcut): AsyncGenerator<Row[]> {
  for await (const batch of data.batches(shortcut)) yield rowsOf(batch, data.columns);
}

/** The same table with other rows. `change` may alter the rows that it is given. */
export function mapRows(data: TableData, change: (rows: Row[]) => Row[], rest: Partial<TableData> = {}): TableData {
  return {
    ...data,
    ...rest,
    async *batches() {
      for await (const rows of rowBatches(data)) yield change(rows);
    },
  };
}

export function keepColumns(data: TableData, keep: (column: Column) => boolean): TableData {
  if (data.columns.every(keep)) return data;
  const positions = [...data.columns.keys()].filter((index) => keep(data.columns[index]));
  const columns = positions.map((index) => data.columns[index]);
  return mapRows(data, (rows) => rows.map((row) => positions.map((index) => row[index])), { columns });
}

function showColumns(names: string[], columns: Column[], row: Row): string {
  const shown = columns.flatMap(({ name }, index) =>
    names.includes(name) ? `${name} = ${showValue(row[index])}` : [],
  );
  return shown.join(', ');
}

/** Names a row in an error or a warning. Those end up in logs, so they show no value beyond the row's key. */
export function describeRow({ table, columns }: Pick<TableData, 'table' | 'columns'>, row: Row): string {
  const key = keyOf(table).map((column) => column.name);
  return key.length > 0 ? showColumns(key, columns, row) : 'a row without a key';
}

/** Names a row that the user has asked about: by its key, or by its first columns where it has none. */
export function previewRow(data: Pick<TableData, 'table' | 'columns'>, row: Row): string {
  if (keyOf(data.table).length > 0) return describeRow(data, row);
  const first = data.columns.slice(0, 3).map((column) => column.name);
  return showColumns(first, data.columns, row);
}
