import type { Column, Table } from './schema.js';

/** How a re-runnable script treats the rows of one table. */
export interface SyncRule {
  naturalKey?: Column[];
  /** Neither inserted nor updated. */
  skipped: Set<Column>;
  /** A new row gets the id that it has in the source. */
  keepsIds: boolean;
  /** A missing row stops the script. */
  mustExist: boolean;
  /** The row must exist only because of an option under which Buldozer inserts it. */
  insertedByBuldozer?: boolean;
  /** Rows are only looked up. */
  readOnly: boolean;
  /** The destination's row and all below it are deleted first. */
  deletesFirst: boolean;
}

/** What goes around a script's statements. */
export interface SyncFrame {
  comments?: string;
  database?: string;
  rollback?: boolean;
}

/** Where a running script keeps the values that one column has in the destination, a slot for each row. */
export interface SyncMemory {
  opening: string[];
  /** `rows` is a FROM clause and its WHERE. */
  remember(slot: number, rows: string): string;
  /** An expression, which is NULL if no row was found. */
  recall(slot: number): string;
  closing: string[];
}

/** Where the engines differ in scripts that match rows by natural key. */
export interface SyncDialect {
  /** Starts a transaction that any error ends. */
  opening: string[];
  /** `keptIds`: tables whose counters may have fallen behind their rows. */
  closing(rollback: boolean, keptIds: Table[]): string[];
  /** Switches the client to a database, on an engine that has several. */
  use?(database: string): string;
  stopIf(condition: string, message: string): string;
  /** The column holds exactly this value, which may be NULL. */
  holds(column: Column, value: string): string;
  /** Returns a test of whether two periods overlap, on an engine that has links with a PERIOD. */
  overlap?(left: string, right: string): string;
  /** What follows an INSERT's list of columns. */
  modifier?(columns: Column[]): string;
  memory(name: string, table: string, column: string): SyncMemory;
  dropTemporary(name: string): string;
}
