import type { CreatePlan } from './ddl.js';
import type { Identity } from './endpoint.js';
import type { TableData } from './extraction.js';
import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';

export type OnDuplicate = 'error' | 'ignore' | 'override';

export interface LoadPlan {
  /** All that the destination holds goes. */
  replace: boolean;
  create: CreatePlan;
  /** Tables of the destination that stay, and are emptied or written to. */
  reuse: Table[];
  empty: Table[];
  /** The destination's own links that rows of the result will break. */
  dangling: Link[];
  hasUserSql: boolean;
  allowTriggers: boolean;
}

/** A write in progress. Nobody sees any of it before `commit`. */
export interface Load {
  /** The engine itself checks the constraints that `addConstraints` makes. */
  checksLinks: boolean;
  write(data: TableData): Promise<void>;
  /** Writes into a table that may hold rows, and gives the number added. */
  merge(data: TableData, onDuplicate: OnDuplicate): Promise<number>;
  countRows(table: Table): Promise<number>;
  /** How many distinct values of the link point at nothing. */
  countDangling(link: Link): Promise<number>;
  runUserSql(sql: string): Promise<void>;
  addConstraints(): Promise<void>;
  /** Adds triggers and views, and moves sequences past the keys. */
  finishSchema(): Promise<void>;
  commit(): Promise<void>;
}

/** A table that a load will write, and the columns that it has values for. */
export type Written = Pick<TableData, 'table' | 'columns'>;

export interface Destination {
  /** What it holds now. */
  schema: Schema;
  /** Absent while the database does not exist. */
  identity?: Identity;
  /** Keeps other runs out until `close`, then reads `schema`. Creates a missing database. */
  claim(): Promise<void>;
  /** Reads `schema` and changes nothing. */
  inspect(): Promise<void>;
  countRows(table: Table, atMost?: number): Promise<number>;
  /** Tries the blueprint's DDL on the server, and gives the generated columns that it can only have as plain ones. */
  rehearse?(createPlan: CreatePlan): Promise<Column[]>;
  begin(plan: LoadPlan, written: Written[]): Promise<Load>;
  /** Undoes all that was not committed. */
  close(): Promise<void>;
}
