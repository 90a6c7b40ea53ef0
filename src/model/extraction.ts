import type { Tally } from '../util/tally.js';
import type { Constraint } from './constraint.js';
import type { DdlStatement } from './ddl.js';
import type { Identity } from './endpoint.js';
import type { Link } from './link.js';
import type { RowFlag } from './row-flag.js';
import type { Column, Schema, Table } from './schema.js';
import type { Batch, Row, Value } from './values.js';

/** Describes a source that is a file, which a destination on the same engine can open too. */
export interface SourceFile {
  readOnlyUri: string;
  /** Returns true if nothing has been committed since the source's snapshot began. */
  isUnchanged(): boolean;
}

/** This has an entry for each column of a read: a function that replaces its values, or undefined to keep them. */
export type ValueChanges = (((value: Value) => Value) | undefined)[];

/**
 * Lets a destination run a read by itself, so that only the values that are to change pass through this process. It
 * returns the number of rows that it copied, or undefined to decline. It also declines if a change throws.
 */
export type DirectCopy = (
  file: SourceFile,
  select: (attachedAs: string) => string,
  changes?: ValueChanges,
) => Promise<number | undefined>;

/**
 * Streams one table's rows. `batches` is read to its end before another table's stream is started. Only a stream that
 * comes straight from the source or from scratch space may be read a second time.
 */
export interface TableData {
  table: Table;
  columns: Column[];
  /** After its columns, each row has 1 or 0 for each of these. Masking removes them. */
  flags: RowFlag[];
  /** This is the number of rows, for those tables where it is known before they are read. */
  expectedRows?: number;
  /** This is the size of the rows, if they are all in memory already. */
  bytesInMemory?: number;
  /**
   * Yields the rows. Those that `directCopy` took come as a `DirectlyCopied` batch, which has only their count. A stage
   * that changes rows must not pass `directCopy` on without its changes.
   */
  batches(directCopy?: DirectCopy): AsyncIterable<Batch>;
}

/** Describes the values that a link has in the result. */
export interface LinkState {
  /** This says why some rows have no parent: they are orphans in the source, or their parent's table is excluded. */
  dangling?: 'orphans' | 'excluded';
  /** These child values match their parent only by collation, such as 'a' and 'A'. Each comes with the parent's value. */
  collationEqualKeys: { child: Row; parent: Row }[];
}

/** Explains, for the report, how a table's rows differ from what a user might expect. */
export interface Remark {
  /** This says which rule kept rows out, and how many. */
  heldBack?: string;
  /** This is the reason to give if the table turns out to have no rows. */
  ifEmpty?: string;
  /** This counts the required parents that belong to no root. */
  outsideParents?: number;
  /** This counts the values that `outside_parents` set to NULL, by column. */
  nulled?: [column: string, count: number][];
}

/** This says that masked values break one of the source's constraints, and how to mend that. */
export interface Breach {
  constraint: Constraint;
  message: string;
}

/** An extraction is a schema with its chosen rows. Every stage after the walk takes one, and most return one. */
export interface Extraction {
  schema: Schema;
  /** This holds every link, whether declared, supplied or inferred. */
  links: Map<Link, LinkState>;
  /** This lists every table of the schema, parents first. */
  tables: TableData[];
  /** This has the rows of each root of the walk, in that root's own order. It is empty without `nesting`. */
  roots: TableData[];
  /** For each link with a `where`, this has the chosen child rows to which it applies. It is empty without `nesting`. */
  conditionalChildren: Map<Link, TableData>;
  /** The job has roots, and none matched. */
  noRootMatched: boolean;
  /** No chain of links joins these tables to the job's own. */
  disconnected: Set<Table>;
  /** A table may have a remark, which is filed under the table's id. */
  remarks: Map<string, Remark>;
  /** This counts the values that masking has replaced. It grows as the rows are read. */
  masked: Tally;
  /** An extraction that has breaches is not cached. */
  breaches?: Breach[];
  source: Identity;
  /** Returns the schema as the source engine's own DDL. */
  nativeSchema(): Promise<DdlStatement[]>;
}

/** An extraction has these streams only if it was made with `nesting`. Outputs that join rows to each other need them. */
export type NestingData = Pick<Extraction, 'roots' | 'conditionalChildren'>;

/** Passes each of the streams for nesting through `change`. The result is meant to be spread into an extraction. */
export function mapNestingData(nesting: NestingData, change: (data: TableData) => TableData): NestingData {
  return {
    roots: nesting.roots.map(change),
    conditionalChildren: new Map([...nesting.conditionalChildren].map(([link, data]) => [link, change(data)])),
  };
}
