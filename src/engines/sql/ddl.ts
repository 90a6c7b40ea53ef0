import type { PortableExpression, PortableSchema } from '../../model/ddl.js';
import type { Quoter } from '../../model/engine.js';
import type { Link } from '../../model/link.js';
import type { Column, Index, Table } from '../../model/schema.js';
import { nameList } from './dialect.js';

/** This is how an engine writes the few functions that portable defaults and checks use. */
export interface PortableFunctions {
  now(of: 'timestamp' | 'date' | 'time', column?: Column): string;
  uuid: string;
  length: string;
  /** Returns a column as an operand, where its name alone will not do. */
  operand?(column: Column): string;
}

/** Renders a portable default or check as an engine's SQL. */
export function render(
  expression: PortableExpression,
  { table, column }: { table: Table; column?: Column },
  quoter: Quoter,
  vocabulary: PortableFunctions,
): string {
  const parts = expression.map((part) => {
    if (part.kind === 'sql') return part.text;
    if (part.kind === 'value') return quoter.literal(part.value, column);
    if (part.kind === 'now') return vocabulary.now(part.of, column);
    if (part.kind !== 'column') return vocabulary[part.kind];
    const operand = table.columns.find(({ name }) => name === part.text);
    return (operand && vocabulary.operand?.(operand)) ?? quoter.quote(part.text);
  });
  return parts.join(' ');
}

/** Renders a table's checks, as items of CREATE TABLE. */
export function checkItems(
  table: Table,
  schema: PortableSchema,
  quoter: Quoter,
  vocabulary: PortableFunctions,
): string[] {
  return (schema.checks.get(table) ?? []).map(
    ({ name, expression }) =>
      `CONSTRAINT ${quoter.quote(name)} CHECK (${render(expression, { table }, quoter, vocabulary)})`,
  );
}

export function indexParts({ columns, descending }: Index, quoter: Quoter): string {
  return columns.map((name, at) => `${quoter.quote(name)}${descending?.[at] ? ' DESC' : ''}`).join(', ');
}

export function createIndex(table: Table, index: Index, quoter: Quoter): string {
  const on = `${quoter.tableName(table)} (${indexParts(index, quoter)})`;
  return `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoter.quote(index.name)} ON ${on}`;
}

function actionClause(event: string, action: string | undefined): string {
  return action && action !== 'NO ACTION' ? ` ON ${event} ${action}` : '';
}

/** Renders a link's ON DELETE and ON UPDATE clauses, and its deferral where the engine has that. */
export function linkActions({ key }: Link, deferrable: boolean): string {
  const deferral = deferrable && key.deferral ? ` DEFERRABLE INITIALLY ${key.deferral.toUpperCase()}` : '';
  return actionClause('DELETE', key.onDelete) + actionClause('UPDATE', key.onUpdate) + deferral;
}

/** Renders a link as a constraint, up to where `linkActions` goes on. */
export function linkClause(link: Link, quoter: Quoter, name = link.key.name, parent?: string): string {
  const target = `${parent ?? quoter.tableName(link.parent)} (${nameList(quoter, link.parentColumns)})`;
  return `CONSTRAINT ${quoter.quote(name)} FOREIGN KEY (${nameList(quoter, link.columns)}) REFERENCES ${target}`;
}

/** Renders the bracketed body of a CREATE TABLE, with one item a line. */
export function itemList(items: string[]): string {
  return `(\n  ${items.join(',\n  ')}\n)`;
}
