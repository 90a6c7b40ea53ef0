import type { Link } from '../../../model/link.js';
import type { Table } from '../../../model/schema.js';

/**
 * Returns the columns that no check may name, because the server changes them without checking. These are the
 * auto-increment columns and those that a link's action sets.
 */
export function columnsClosedToChecks(table: Table, links: Link[]): string[] {
  const changing = links.filter(
    ({ child, key }) => child === table && (key.onDelete === 'SET NULL' || /CASCADE|SET NULL/.test(key.onUpdate ?? '')),
  );
  const counters = table.columns.filter(({ autoIncrement }) => autoIncrement);
  return [...counters, ...changing.flatMap((link) => link.columns)].map(({ name }) => name);
}
