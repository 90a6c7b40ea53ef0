import type { CreatePlan } from './ddl.js';
import type { Identity } from './endpoint.js';
import type { TableData } from './extraction.js';
import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';

/** This is `on_duplicate`: what to do with a row whose primary key exists. */
export type OnDuplicate = 'error' | 'ignore' | 'override';

/** A load plan says what a load will drop, create and reuse. */
export interface LoadPlan {
  /** All that the destination holds is dropped, as `on_existing: "replace"` asks. */
  replace: boolean;
  create: CreatePlan;
  /** These tables of the destination stay, and are emptied or written to. */
  reuse: Table[];
  /** These are the reused tables that are emptied first. */
  empty: Table[];
  /** Rows of the result will break these links of the destination's own. */
  dangling: Link[];
  /** The config has `pre_constraint_sql` or `post_subset_sql`. */
  hasUserSql: boolean;
  /** This is `--allow-triggers`. */
  allowTriggers: boolean;
  onDuplicate?: OnDuplicate;
}

/** A load is a write in progress. Nobody sees any of it before `commit`. */
export interface Load {
  /** The engine itself checks the constraints that `addConstraints` makes. */
  checksLinks: boolean;
  /** The tables are written side by side, and need not come parents first. */
  takesAnyOrder?: boolean;
  /** Resolves once the rows have been read. The engine may still be storing them, which `countRows` waits for. */
  write(data: TableData): Promise<void>;
  /** Writes into a table that may hold rows, and gives the number added. */
  merge(data: TableData, onDuplicate: OnDuplicate): Promise<number>;
  countRows(table: Table): Promise<number>;
  /** Counts the distinct values of the link that point at nothing. */
  countDangling(link: Link): Promise<number>;
  runUserSql(sql: string): Promise<void>;
  addConstraints(): Promise<void>;
  /** Adds triggers and views, and moves sequences past the keys. */
  finishSchema(): Promise<void>;
  commit(): Promise<void>;
}

/** This names a table that a load will write, and the columns that it has values for, and the number of its rows. */
export type Written = Pick<TableData, 'table' | 'columns' | 'expectedRows'>;

/** A destination is a database that a run may write to. */
export interface Destination {
  /** This is what the destination holds now. */
  schema: Schema;
  /** These schemas belong to the destination's host. Their tables may be filled, but are never created or dropped. */
  hostSchemas?: string[];
  /** `excluded_schemas` covers these of its schemas. They count as the host's, and not even a `clear` touches them. */
  excludedSchemas?: string[];
  /** The identity is absent while the database does not exist. */
  identity?: Identity;
  /** Keeps other runs out until `close`, then reads `schema`. Creates a missing database. */
  claim(): Promise<void>;
  /** Reads `schema` and changes nothing. */
  inspect(): Promise<void>;
  countRows(table: Table, atMost?: number): Promise<number>;
  /** Tries the plan's DDL on the server, and returns the generated columns that it can only have as plain ones. */
  rehearse?(createPlan: CreatePlan): Promise<Column[]>;
  begin(plan: LoadPlan, written: Written[]): Promise<Load>;
  /** Undoes all that was not committed. */
  close(): Promise<void>;
}
