import type { Link } from '../../model/link.js';
import type { Column, Table } from '../../model/schema.js';
import type { Shares } from './owned-shares.js';

/** This is a table that is sampled by percent. */
export interface SampledRoot {
  table: Table;
  shares: Shares;
}

/** These rows are roots whichever others are sampled. */
export interface FixedRoot {
  table: Table;
  where: string;
  reason: string;
}

/** These are the reasons to copy a table whole. */
export type Need = 'migrations' | 'settings' | 'lookup' | 'staff';

/** A design says which rows a first config takes, apart from the size of its samples. */
export interface Design {
  /** The first is the main root. */
  roots: SampledRoot[];
  fixedRoots: FixedRoot[];
  whole: Map<Table, Need>;
  /** The rows of each of these tables come with the parents that the given column points at. */
  attached: Map<Table, Column>;
  owners: Map<Table, Column[]>;
}

/** Returns the column that names a link. Of several, the first is often the tenant, which all links share. */
export function namingColumn({ columns }: Link): Column {
  return columns[columns.length - 1];
}

/** Tells whether a link brings the rows of an attached table. */
export function attaches({ attached }: Design, link: Link): boolean {
  const column = attached.get(link.child);
  return column !== undefined && link.columns.includes(column);
}

/** Returns the share of a table's rows that belong to some root. */
export function ownedShare({ roots }: Design, table: Table): number {
  return roots.reduce((most, { shares }) => Math.max(most, shares.get(table) ?? 0), 0);
}
