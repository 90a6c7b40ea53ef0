import { tokenize } from '../codec/sql-lexer.js';
import { is } from '../codec/sql-tokens.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { reachable } from '../util/graph-algorithms.js';

/** Returns the table's columns that some SQL names. */
export function columnsIn(sql: string, table: Table, { engine }: Schema): Column[] {
  const tokens = tokenize(sql, engine);
  const isFunctionOrType = (at: number): boolean => is(tokens[at + 1], '(') || is(tokens[at - 1], '::');
  const named = tokens
    .filter(({ kind }, at) => (kind === 'name' || kind === 'word') && !isFunctionOrType(at))
    .map(({ value }) => value.toUpperCase());
  return table.columns.filter(({ name }) => named.includes(name.toUpperCase()));
}

/** Returns the given columns, and all that the generated ones among them are computed from. */
export function withInputs(columns: readonly Column[], table: Table, schema: Schema): Column[] {
  if (columns.every(({ generated }) => generated === undefined)) return [...columns];
  const edges = table.columns.flatMap((column) =>
    columnsIn(column.generated ?? '', table, schema).map((input) => [column, input] as const),
  );
  return [...reachable(columns, edges)];
}
