import type { QueryCompiler } from 'kysely';
import type { Quoter } from '../../model/engine.js';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch, Operand } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';

/** Where the engines' SQL for reading rows differs. */
export interface Dialect extends Quoter {
  compiler(): QueryCompiler;
  /** The table in a FROM clause of the source. */
  relation(table: Table): string;
  /** What to select to get the column's value whole. */
  read(column: Column, table: Table): string;
  /** The keys are not empty, and each part suits its column's type. */
  keyMatch(match: KeyMatch, parts: KeyParts, table: Table): string;
  /** ORDER BY terms. `isKey`: the column has a unique index, so its type has an order. */
  sortTerm(column: Column, options: { table: Table; isKey: boolean; bytewise: boolean; descending: boolean }): string;
  /** The first eight hex digits of the MD5 of the seed and the columns as text, joined by colons. */
  sampleDigest(seed: string, columns: Column[]): string;
  /** A value to bind. */
  operand(value: Operand, column: Column): unknown;
  asText(expression: string): string;
  /** Tests whether two periods overlap, on an engine that has links with a PERIOD. */
  overlap?(left: string, right: string): string;
  /** The LIMIT that limits nothing. */
  noLimit: string;
}

/** A query that is ready to run. Its fields say what it holds, so that nobody has to parse its text. */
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

/** Keys as the items of an IN list: bare for one column, else each in brackets. */
export function keyList(parts: KeyParts, render: (part: KeyPart, column: number) => string | number): string {
  if (parts.length === 1) return parts[0].map((part) => render(part, 0)).join(',');
  return parts[0].map((_, key) => `(${parts.map((list, at) => render(list[key], at)).join(',')})`).join(',');
}
