import type { PortableExpression, PortableSchema } from '../../model/ddl.js';
import type { Speller } from '../../model/engine.js';
import type { Link } from '../../model/link.js';
import type { Column, Index, Table } from '../../model/schema.js';
import { nameList } from './dialect.js';

/** How an engine spells the few functions that portable defaults and checks use. */
export interface Vocabulary {
  now(of: 'timestamp' | 'date' | 'time', column?: Column): string;
  uuid: string;
  length: string;
  /** A column as an operand, where its name alone will not do. */
  operand?(column: Column): string;
}

export function spell(
  expression: PortableExpression,
  { table, column }: { table: Table; column?: Column },
  speller: Speller,
  vocabulary: Vocabulary,
): string {
  const parts = expression.map((part) => {
    if (part.kind === 'sql') return part.text;
    if (part.kind === 'value') return speller.literal(part.value, column);
    if (part.kind === 'now') return vocabulary.now(part.of, column);
    if (part.kind !== 'column') return vocabulary[part.kind];
    const operand = table.columns.find(({ name }) => name === part.text);
    return (operand && vocabulary.operand?.(operand)) ?? speller.quote(part.text);
  });
  return parts.join(' ');
}

/** A table's checks, as items of CREATE TABLE. */
export function checkItems(table: Table, schema: PortableSchema, speller: Speller, vocabulary: Vocabulary): string[] {
  return (schema.checks.get(table) ?? []).map(
    ({ name, expression }) =>
      `CONSTRAINT ${speller.quote(name)} CHECK (${spell(expression, { table }, speller, vocabulary)})`,
  );
}

export function indexParts({ columns, descending }: Index, speller: Speller): string {
  return columns.map((name, at) => `${speller.quote(name)}${descending?.[at] ? ' DESC' : ''}`).join(', ');
}

export function createIndex(table: Table, index: Index, speller: Speller): string {
  const on = `${speller.tableName(table)} (${indexParts(index, speller)})`;
  return `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${speller.quote(index.name)} ON ${on}`;
}

export function linkActions({ key }: Link, deferrable: boolean): string {
  const action = (event: string, what?: string): string => (what && what !== 'NO ACTION' ? ` ON ${event} ${what}` : '');
  const deferral = deferrable && key.deferral ? ` DEFERRABLE INITIALLY ${key.deferral.toUpperCase()}` : '';
  return action('DELETE', key.onDelete) + action('UPDATE', key.onUpdate) + deferral;
}

/** A link up to its actions. */
export function linkClause(link: Link, speller: Speller, name = link.key.name, parent?: string): string {
  const target = `${parent ?? speller.tableName(link.parent)} (${nameList(speller, link.parentColumns)})`;
  return `CONSTRAINT ${speller.quote(name)} FOREIGN KEY (${nameList(speller, link.columns)}) REFERENCES ${target}`;
}

export function itemList(items: string[]): string {
  return `(\n  ${items.join(',\n  ')}\n)`;
}
