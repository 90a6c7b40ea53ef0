import type { Column, Table } from './schema.js';

/** Says how a re-runnable script treats the rows of one table. */
export interface SyncRule {
  /** These columns identify a row in any database. They come from `natural_keys` or from a package. */
  naturalKey?: Column[];
  /** These columns are neither inserted nor updated. */
  skipped: Set<Column>;
  /** A new row gets the id that it has in the source. */
  keepsIds: boolean;
  /** A missing row stops the script. */
  mustExist: boolean;
  /** Rows are only looked up. */
  readOnly: boolean;
  /** The destination's row and all below it are deleted first. */
  deletesFirst: boolean;
}

/** Says what goes around a script's statements. */
export interface SyncFrame {
  comments?: string;
  /** The script switches to this database first. */
  database?: string;
  /** The script ends in ROLLBACK, as a trial. */
  rollback?: boolean;
}

/** A running script keeps here the values that one column has in the destination, with a slot for each row. */
export interface SyncMemory {
  opening: string[];
  /** Returns a statement that fills a slot. `rows` is a FROM clause with its WHERE. */
  remember(slot: number, rows: string): string;
  /** Returns an expression for a slot's value, which is NULL if no row was found. */
  recall(slot: number): string;
  closing: string[];
}

/** Renders the SQL in which the engines differ, for scripts that match rows by natural key. */
export interface SyncDialect {
  /** These statements start a transaction that any error ends. */
  opening: string[];
  /** Ends the transaction. `keptIds` lists the tables whose counters may have fallen behind their rows. */
  closing(rollback: boolean, keptIds: Table[]): string[];
  /** Switches the client to a database, on an engine that has several. */
  use?(database: string): string;
  /** Returns a statement that fails with `message` if `condition` is true. */
  stopIf(condition: string, message: string): string;
  /** Returns a test of whether the column holds exactly this value, which may be NULL. */
  holds(column: Column, value: string): string;
  /** Returns a test of whether two periods overlap, on an engine that has links with a PERIOD. */
  overlap?(left: string, right: string): string;
  /** Returns the text that follows an INSERT's list of columns. */
  modifier?(columns: Column[]): string;
  memory(name: string, table: string, column: string): SyncMemory;
  dropTemporary(name: string): string;
}
