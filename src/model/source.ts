import type { Constraint, Repertoire, TrialRows } from './constraint.js';
import type { DdlStatement } from './ddl.js';
import type { Endpoint, Identity } from './endpoint.js';
import { SubsetError } from './errors.js';
import type { OpenOptions } from './exclusions.js';
import type { DirectCopy } from './extraction.js';
import type { KeyMatch, RowQuery } from './query.js';
import type { Column, ForeignKey, Schema, Table } from './schema.js';
import type { Batch, Row, Value } from './values.js';

export interface SourceOptions extends OpenOptions {
  /** This is `schema_source`: a direct connection from which to read the DDL. */
  schemaSource?: Endpoint;
  /** The config mentions these tables. They may point outside the database. */
  mentionedTables: string[];
  /** The DDL is read before any table is locked. That is slower, but no migration can come between and block it. */
  definitionsFirst?: boolean;
}

/** A reader is one connection to the source. While a stream of rows is open, nothing else can be asked of it. */
export interface Reader {
  /** One statement can look up at most this much. */
  batchLimit: { keys: number; bytes: number };
  select(query: RowQuery, directCopy?: DirectCopy): AsyncIterable<Batch>;
}

/** This is a source's catalog, with what its options add to it. */
export interface SourceSchema extends Schema {
  /** These tables are not part of the run, as those in `excluded_schemas` are not. The keys lead into them. */
  outside?: { tables: Table[]; foreignKeys: ForeignKey[] };
  /** The config's unqualified names are looked for in these schemas first. */
  searchPath?: string[];
}

/** This identity also says how a server takes part in replication, which can tell a primary from its restored backups. */
export interface ReplicatingIdentity extends Identity {
  /** `position` is how far the server's log has got, in digits. A `connected` replica follows, and a primary feeds one. */
  replication?: { position: string; connected: boolean };
}

/** The definitions cannot be read, as a migration waits for the source's locks. A new snapshot can follow it. */
export class MigrationWaitingError extends SubsetError {}

/** A run will read these columns of a table. */
export interface TableRead {
  table: Table;
  columns: Column[];
}

/** A sample has about this many rows at most, and its values are cut to this many characters or bytes. */
export interface SampleBounds {
  rows: number;
  valueLength: number;
}

/** A source is one read-only snapshot of a database. */
export interface Source extends Reader {
  schema: SourceSchema;
  identity: Identity;
  /** This writes names and values for a condition in the config. They mean the same under any of the session's settings. */
  quoter: { quote: (name: string) => string; literal: (value: Value) => string };
  /** This many further connections may share the snapshot. */
  spareReaders: number;
  /** Opens a further reader, which closes with the source. Returns undefined if the server has no connection left. */
  openReader(): Promise<Reader | undefined>;
  count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number>;
  /**
   * Finds for each key a row that equals it by the source's rules, and returns its matched columns or undefined.
   * Keys that equal each other get the same answer.
   */
  matchEach(table: Table, match: KeyMatch): Promise<(Row | undefined)[]>;
  /** Reads some rows with all their columns, from all over the table where that takes no scan. */
  sample(table: Table, bounds: SampleBounds): Promise<Row[]>;
  /** Replaces the estimates of small tables with counts. */
  countSmallTables(): Promise<void>;
  /** Returns the bytes that each table's rows take on the server, where that is known. */
  storedBytes(): Promise<Map<Table, number>>;
  /** Returns a line for each right that these reads lack, with the GRANT or another way out. It reads no row. */
  missingRights?(reads: TableRead[]): Promise<string[]>;
  /** Has the source parse a query that holds the user's SQL, as one statement, without reading a row. */
  check(query: RowQuery): Promise<void>;
  /** Returns the constraints that a copy of these tables would test each row against, other than keys and links. */
  constraintsOf(tables: Table[]): Promise<Constraint[]>;
  /** Tells whether rows would meet a constraint. An error in working that out counts as a refusal. It reads no table. */
  accepts(constraint: Constraint, trial: TrialRows): Promise<boolean>;
  /** Returns the characters that a column can hold, or undefined if it can hold them all. */
  repertoireOf(column: Column): Promise<Repertoire | undefined>;
  /** Returns the engine's own DDL, for a copy on the same engine. */
  nativeSchema(): Promise<DdlStatement[]>;
  /** Gives up the snapshot and its locks before `close`, once all rows have been read. */
  release?(): Promise<void>;
  close(): Promise<void>;
}
