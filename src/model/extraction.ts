import type { Tally } from '../util/tally.js';
import type { DdlStatement } from './ddl.js';
import type { Identity } from './endpoint.js';
import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';
import type { Batch, Row } from './values.js';

/** A source that is a file, which a destination on the same engine can open too. */
export interface SourceFile {
  readOnlyUri: string;
  /** Nothing has been committed since the source's snapshot began. */
  isUnchanged(): boolean;
}

/** A destination's offer to run a read by itself. It gives the number of rows that it took, or nothing to decline. */
export type DirectCopy = (file: SourceFile, select: (attachedAs: string) => string) => Promise<number | undefined>;

/** One table's rows. `batches` is read once, and to its end before another table's is started. */
export interface TableData {
  table: Table;
  columns: Column[];
  /** Links with a `where`. After its columns, each row has 1 or 0 for whether each applies. Masking removes them. */
  conditionalLinks: Link[];
  /** Known before reading for some tables only. */
  expectedRows?: number;
  /** A stage that changes rows does not pass `directCopy` on. Rows that took it come as a batch with a count alone. */
  batches(directCopy?: DirectCopy): AsyncIterable<Batch>;
}

/** How a link stands in the result. */
export interface LinkState {
  /** Why some rows point at nothing: they are orphans in the source, or their parent's table is excluded. */
  dangling?: 'orphans' | 'excluded';
  /** Child values that match their parent only by collation, each with the parent's spelling. */
  collationEqualKeys: { child: Row; parent: Row }[];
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
  /** The rows of each root of the walk, in that root's own order. This is empty without `nesting`. */
  roots: TableData[];
  /** For each link with a `where`, the chosen child rows to which it applies. This is empty without `nesting`. */
  conditionalChildren: Map<Link, TableData>;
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
  nativeSchema(): Promise<DdlStatement[]>;
}

/** The streams that an extraction has only if it was made with `nesting`. */
export type NestingData = Pick<Extraction, 'roots' | 'conditionalChildren'>;

/** Passes each of the streams for nesting through `change`. The result is meant to be spread into an extraction. */
export function mapNestingData(nesting: NestingData, change: (data: TableData) => TableData): NestingData {
  return {
    roots: nesting.roots.map(change),
    conditionalChildren: new Map([...nesting.conditionalChildren].map(([link, data]) => [link, change(data)])),
  };
}
