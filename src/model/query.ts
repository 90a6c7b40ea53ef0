import type { Key } from './keys.js';
import { elementColumns, type Link } from './link.js';
import type { Column, Table } from './schema.js';
import type { Value } from './values.js';

export type Comparator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'like' | 'in' | 'not in' | 'is';

/** A value that a user wrote, which reaches the source as a value and never as SQL. */
export type Operand = Value | boolean;

/** This condition matches the rows whose `columns` hold one of `keys`. The keys were read from the columns `from`. */
export interface KeyMatch {
  kind: 'keys';
  columns: Column[];
  from: Column[];
  /** The collation of these columns decides equality. They are a link's parent end. */
  comparedAs: Column[];
  keys: readonly Key[];
  /** The last column is a period, which matches where it overlaps the key's. */
  period?: boolean;
}

/** A hop follows a link in one direction. */
export interface Hop {
  link: Link;
  direction: 'children' | 'parents';
}

export const hopToParents = (link: Link): Hop => ({ link, direction: 'parents' });
export const hopToChildren = (link: Link): Hop => ({ link, direction: 'children' });

export type Condition =
  /** `setting` is the config key that holds the SQL. With `limited`, the SQL ends in a LIMIT on the rows that pass it. */
  | { kind: 'sql'; sql: string; setting: string; limited?: boolean }
  /** `path` leads to the column's table, inside a `joined` condition. */
  | { kind: 'compare'; column: Column; comparator: Comparator; operands: Operand[]; path?: Hop[] }
  | { kind: 'and' | 'or'; of: Condition[] }
  | { kind: 'not'; of: Condition }
  /** Unlike `not`, this also passes the rows for which `of` is NULL. */
  | { kind: 'untrue'; of: Condition }
  /** A row passes if some row of the left join along all the paths inside `of` passes it. */
  | { kind: 'joined'; of: Condition }
  | { kind: 'sample'; percent: number; seed: string }
  | KeyMatch;

export type Ordering =
  | { kind: 'sql'; sql: string; setting: string }
  | { kind: 'column'; column: Column; descending?: boolean }
  /** This orders by key, or by all columns where there is none. `bytewise` ignores collations, as key sets do. */
  | { kind: 'key'; descending?: boolean; bytewise?: boolean };

/** A RowQuery reads one table. Each row holds `columns`, then 1 or 0 for each of `flags`. */
export interface RowQuery {
  table: Table;
  columns: Column[];
  flags?: Condition[];
  where: Condition[];
  distinct?: boolean;
  order?: Ordering[];
  limit?: number;
  offset?: number;
  /** Of the rows that share these columns, only the `limit` with the highest keys are read. */
  perGroup?: { columns: Column[]; limit: number };
}

/** Returns the condition under which a link applies to a child row, if it has one. */
export function linkConditionOf({ key }: Link): Condition[] {
  return key.where === undefined ? [] : [{ kind: 'sql', sql: key.where, setting: `fk_augmentation (${key.child})` }];
}

/** Returns the condition that a link applies to a child row: it holds no NULL, and its `where` is true. */
export function linkApplies(link: Link): Condition {
  const filled = link.columns.map(
    (column): Condition => ({ kind: 'not', of: { kind: 'compare', column, comparator: 'is', operands: [null] } }),
  );
  return { kind: 'and', of: [...filled, ...linkConditionOf(link)] };
}

/** Returns the conditions, and all those that they are made of. */
export function conditionsIn(conditions: readonly Condition[]): Condition[] {
  return conditions.flatMap((condition) => [
    condition,
    ...('of' in condition ? conditionsIn([condition.of].flat()) : []),
  ]);
}

export function isFlagSet(value: Value): boolean {
  return Number(value) === 1;
}

/** Returns the columns at which a hop starts, and the table and columns at which it ends. */
export function endsOf({ link, direction }: Hop): { from: Column[]; table: Table; to: Column[] } {
  return direction === 'children'
    ? { from: link.parentColumns, table: link.child, to: link.columns }
    : { from: link.columns, table: link.parent, to: link.parentColumns };
}

/** Returns the condition for the rows that a hop reaches from the given keys. */
export function reachedBy(hop: Hop, keys: readonly Key[]): KeyMatch {
  const { link, direction } = hop;
  const from = direction === 'parents' ? elementColumns(link) : link.parentColumns;
  return { kind: 'keys', columns: endsOf(hop).to, from, comparedAs: link.parentColumns, keys, period: link.key.period };
}

export function withKeys(columns: Column[], keys: readonly Key[]): KeyMatch {
  return { kind: 'keys', columns, from: columns, comparedAs: columns, keys };
}
