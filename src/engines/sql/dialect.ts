import type { Expression, QueryCompiler, SqlBool } from 'kysely';
import type { Quoter } from '../../model/engine.js';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch, Operand } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import type { Row, Value } from '../../model/values.js';

export interface SortOptions {
  table: Table;
  /** The column has a unique index, so its type has an order. */
  isKey: boolean;
  /** Text is to be sorted by its bytes, whatever its collation. */
  bytewise: boolean;
  descending: boolean;
}

/** This is where the engines' SQL for reading rows differs. A method that returns a string returns SQL. */
export interface Dialect extends Quoter {
  compiler(): QueryCompiler;
  /** Returns the table as it stands in a FROM clause of the source. */
  relation(table: Table): string;
  /** Returns what to select to get the column's value whole. */
  read(column: Column, table: Table): string;
  /** Returns what to select to get the first so many characters or bytes of the column's value. */
  readStart(column: Column, length: number): string;
  /** Returns, for a FROM clause, about this share of the table's pages. They are the same ones each time. */
  somePages?(table: Table, percent: number): string;
  /**
   * Builds the condition that a row holds one of the keys. There is at least one key, and each part suits its column's
   * type. There may be 100,000 keys, so they go into one piece of SQL text, and never into a node or parameter each.
   */
  keyMatch(match: KeyMatch, parts: KeyParts, table: Table): Expression<SqlBool>;
  /** Returns a query that gives these rows, with the names, types and collations of their columns. */
  literalRows(columns: Column[], rows: Row[]): string;
  /** Returns one term of an ORDER BY. */
  sortTerm(column: Column, options: SortOptions): string;
  /** Returns SQL for the first eight hex digits of the MD5 of the seed and the columns as text, joined by colons. */
  sampleDigest(seed: string, columns: Column[]): string;
  /** Turns a value from the config into one that the compiler or the driver takes. */
  operand(value: Operand, column: Column): unknown;
  /** Makes a column of any type fit for LIKE. */
  asText(column: Expression<unknown>): Expression<unknown>;
  /** Tests whether two periods overlap, on an engine that has links with a PERIOD. */
  overlap?(left: Expression<unknown>, right: Expression<unknown>): Expression<SqlBool>;
  /** This is the LIMIT that limits nothing, for a query that has only an OFFSET. */
  noLimit: string;
}

/** A statement is a query that is ready to run. Its fields say what it holds, so that nobody has to parse its text. */
export interface Statement {
  text: string;
  parameters: readonly unknown[];
  /** The statement holds SQL from the config, which may scan for long before it gives a row. */
  hasUserSql?: boolean;
  /** The statement ends in a LIMIT, with or without an OFFSET. */
  hasLimit?: boolean;
  /** The statement is a UNION ALL of selects. */
  isUnion?: boolean;
}

export function doubleQuote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function singleQuote(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function nameList(quoter: Quoter, columns: readonly (string | Column)[], prefix = ''): string {
  return columns.map((column) => prefix + quoter.quote(typeof column === 'string' ? column : column.name)).join(', ');
}

/** Renders rows as the items of VALUES. */
export function valuesList(rows: Row[], render: (value: Value, column: number) => string): string {
  return rows.map((row) => `(${row.map(render).join(', ')})`).join(', ');
}

/** Renders keys as the items of an IN list: `1,2` for one column, and `(1,2),(3,4)` for several. */
export function keyList(parts: KeyParts, render: (part: KeyPart, column: number) => string | number): string {
  if (parts.length === 1) return parts[0].map((part) => render(part, 0)).join(',');
  return parts[0].map((_, key) => `(${parts.map((list, at) => render(list[key], at)).join(',')})`).join(',');
}
