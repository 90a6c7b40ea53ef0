import { bothWays, type Edge, orderGroups } from '../util/graph-algorithms.js';
import { type Column, columnsNamed, type ForeignKey, type Table } from './schema.js';

/** A link is a foreign key, declared or not, joined to its tables. */
export interface Link {
  key: ForeignKey;
  child: Table;
  columns: Column[];
  parent: Table;
  parentColumns: Column[];
}

export function linksOf(tables: readonly Table[], keys: readonly ForeignKey[]): Link[] {
  const byId = new Map(tables.map((table) => [table.id, table]));
  return keys.flatMap((key) => {
    const child = byId.get(key.child);
    const parent = byId.get(key.parent);
    if (!child || !parent) return [];
    const parentColumns = columnsNamed(parent, key.parentColumns);
    return [{ key, child, columns: columnsNamed(child, key.columns), parent, parentColumns }];
  });
}

/** Tells whether a column can list the keys of another. It is an array or JSON, and the other holds single values. */
export function listsKeysOf(column: Column, other: Column): boolean {
  const isList = ({ type }: Column): boolean => type.kind === 'array' || type.kind === 'json';
  return isList(column) && !isList(other);
}

/** Returns the child's column each of whose elements points at a parent, if the link has one. No constraint does. */
export function arrayColumnOf({ key, columns, parentColumns }: Link): Column | undefined {
  return key.origin === 'declared' ? undefined : columns.find((column, at) => listsKeysOf(column, parentColumns[at]));
}

export function isArrayLink(link: Link): boolean {
  return arrayColumnOf(link) !== undefined;
}

/** Returns the child's columns of a link. In an array's place stands a column like the parent's, of the elements' type. */
export function elementColumns(link: Link): Column[] {
  const array = arrayColumnOf(link);
  return link.columns.map((column, at) => {
    if (column !== array) return column;
    return { ...link.parentColumns[at], type: column.type.kind === 'array' ? column.type.element : { kind: 'text' } };
  });
}

/** Tells whether a child's value matches a parent's only when both are identical, so that they compare in memory. */
export function isExact(link: Link): boolean {
  return elementColumns(link).every((column, index) => {
    const parent = link.parentColumns[index];
    return column.exact && parent.exact && column.type.kind === parent.type.kind;
  });
}

export function describeLink({ key }: Pick<Link, 'key'>): string {
  const columns = key.columns.length === 1 ? `.${key.columns[0]}` : `(${key.columns.join(', ')})`;
  return `${key.child}${columns} → ${key.parent}`;
}

/** Returns the links as edges from parent to child. */
export function downward(links: Iterable<Link>): Edge<Table>[] {
  return [...links].map((link) => [link.parent, link.child]);
}

/** Returns the groups of tables whose links form a cycle. A table that references itself is such a group. */
export function cyclesOf(tables: readonly Table[], links: readonly Link[]): Table[][] {
  const selfReferencing = new Set(links.filter((link) => link.child === link.parent).map((link) => link.child));
  return orderGroups(tables, downward(links)).filter((group) => group.length > 1 || selfReferencing.has(group[0]));
}

/** Returns, for each linked column, all the columns that chains of links join to it, itself included. */
export function joinedColumns(links: Iterable<Link>): Map<Column, Column[]> {
  const pairs = [...links].flatMap((link) =>
    link.columns.map((column, index): Edge<Column> => [column, link.parentColumns[index]]),
  );
  const groups = orderGroups([...new Set(pairs.flat())], bothWays(pairs));
  return new Map(groups.flatMap((group) => group.map((column) => [column, group])));
}
