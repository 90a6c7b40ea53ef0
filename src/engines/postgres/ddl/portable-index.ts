import type { Link } from '../../../model/link.js';
import { type Column, columnsNamed, type Index, type Table } from '../../../model/schema.js';
import { createIndex } from '../../sql/ddl.js';
import { quoter } from '../quoter.js';

/** A B-tree refuses an entry of more than about 2,700 bytes, and a character takes up to four. */
const MOST_CHARACTERS = 670;

function mayOverflow(columns: Column[]): boolean {
  const lengths = columns.map(({ type }) =>
    type.kind === 'text' || type.kind === 'bytes' ? (type.length ?? Infinity) : 4,
  );
  return lengths.reduce((sum, length) => sum + length, 0) > MOST_CHARACTERS;
}

/** Links and ON CONFLICT need a unique index on the plain columns. */
function servesAsKey(table: Table, index: Index, links: Link[]): boolean {
  const pointsAtIt = ({ parent, key }: Link): boolean =>
    parent === table && index.columns.every((name) => key.parentColumns.includes(name));
  return index.unique && (table.primaryKey.length === 0 || links.some(pointsAtIt));
}

/** The type json has no order, unlike jsonb. The engines that index such a column compare its text. */
const isUnordered = ({ declared }: Column): boolean => declared === 'json';

function expressionParts(columns: Column[], { prefixLengths, descending }: Index): string {
  const parts = columns.map((column, at) => {
    const length = prefixLengths?.[at];
    const name = isUnordered(column) ? `(${quoter.quote(column.name)}::text)` : quoter.quote(column.name);
    return `${length ? `substr(${name}, 1, ${length})` : name}${descending?.[at] ? ' DESC' : ''}`;
  });
  return parts.join(', ');
}

interface IndexOptions {
  links: Link[];
  /** This is told of each thing that the index loses. */
  leaveOut: (what: string) => void;
}

/** Writes CREATE INDEX for a portable schema. PostgreSQL cannot index prefixes or json, so those get the nearest. */
export function portableIndex(table: Table, index: Index, { links, leaveOut }: IndexOptions): string {
  const plain = `${createIndex(table, index, quoter)}${index.nullsNotDistinct ? ' NULLS NOT DISTINCT' : ''};`;
  const columns = columnsNamed(table, index.columns);
  const what = `index ${index.name} on ${table.id}`;
  const head = `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoter.quote(index.name)} ON ${quoter.tableName(table)}`;
  const onExpressions = (expression: string): string => {
    leaveOut(`look-ups by whole values in ${what} (it indexes ${expression})`);
    return `${head} (${expressionParts(columns, index)});`;
  };
  if (columns.some(isUnordered)) return onExpressions('the text of the JSON');
  if (!index.prefixLengths || (!index.unique && !mayOverflow(columns))) return plain;
  if (servesAsKey(table, index, links)) {
    leaveOut(`the prefix lengths of ${what}`);
    return plain;
  }
  // A hash index finds values of any length, but has one column only.
  if (!index.unique && columns.length === 1) return `${head} USING hash (${quoter.quote(columns[0].name)});`;
  return onExpressions('substr() of them');
}
