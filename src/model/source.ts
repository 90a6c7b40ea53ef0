import type { DdlStatement } from './ddl.js';
import type { ConnectOptions, Endpoint, Identity } from './endpoint.js';
import type { DirectCopy } from './extraction.js';
import type { KeyMatch, RowQuery } from './query.js';
import type { Schema, Table } from './schema.js';
import type { Batch, Row } from './values.js';

export interface SourceOptions extends ConnectOptions {
  schemaSource?: Endpoint;
  /** Table names in the config, which may point outside the database. */
  mentionedTables: string[];
}

/** A connection that reads. A stream holds it, so nothing else is asked until that ends. */
export interface Reader {
  /** The most that one statement can look up. */
  batchLimit: { keys: number; bytes: number };
  select(query: RowQuery, directCopy?: DirectCopy): AsyncIterable<Batch>;
}

/** One read-only snapshot. */
export interface Source extends Reader {
  schema: Schema;
  identity: Identity;
  /** How many further connections may share the snapshot. */
  spareReaders: number;
  /** Nothing if the server has none to give. It is closed with the source. */
  openReader(): Promise<Reader | undefined>;
  count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number>;
  /** For each key, the matched columns of one row that it equals by the source's rules, if there is such a row. */
  matchEach(table: Table, match: KeyMatch): Promise<(Row | undefined)[]>;
  /** Replaces the estimates of small tables with counts. */
  countSmallTables(): Promise<void>;
  /** The room that the rows of each table take on a server, where that is known. */
  storedBytes(): Promise<Map<Table, number>>;
  /** Has the source parse a query that holds the user's SQL, as one statement, without reading a row. */
  check(query: RowQuery): Promise<void>;
  nativeSchema(): Promise<DdlStatement[]>;
  close(): Promise<void>;
}
