import { plainName } from '../../discover/personal/names/words.js';
import { personalColumns } from '../../discover/personal/personal-columns.js';
import { downward, type Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import { type Edge, orderGroups, reachable } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';

/** A slice of a database is usually about a table with one of these names. */
const OWNERS = /(^|_)((customer|client|account|tenant|organi[sz]ation|user|member|patient)s?|compan(y|ies))$/;
const MIGRATIONS = /migrations?(_history)?$|^(alembic_version|flyway_schema_history|ar_internal_metadata)$/;
const LOOKUP_ROWS = 200;
/** A sample should hold this many roots, so that it is never empty by chance, and not many more than that. */
const ROOTS = { least: 10, most: 10_000 };

/** Sorts the higher rank first. The first position in which two ranks differ decides. */
function compareRanks(a: number[], b: number[]): number {
  const at = a.findIndex((value, index) => value !== b[index]);
  return at < 0 ? 0 : b[at] - a[at];
}

/** Returns what speaks for a table as the root, the weightiest point first. */
function rankAsRoot(table: Table, edges: Edge<Table>[]): number[] {
  const rows = table.estimatedRows;
  const name = plainName(table.name);
  const rowsBelow = [...reachable([table], edges)].reduce((sum, other) => sum + other.estimatedRows, 0) - rows;
  const isUsable = rows > 0 && !table.foreign && !MIGRATIONS.test(name);
  const canBeSampled = rows >= 2 * ROOTS.least;
  return [isUsable, rowsBelow > 0, canBeSampled, OWNERS.test(name), rows > LOOKUP_ROWS, rowsBelow, rows].map(Number);
}

/** Chooses the table for `initial_targets`: one that is large enough to sample, and has many rows below it. */
export function chooseRoot(tables: Table[], links: Link[]): Table {
  const edges = downward(links);
  const ranked = tables.map((table) => ({ table, rank: rankAsRoot(table, edges) }));
  return ranked.sort((a, b) => compareRanks(a.rank, b.rank))[0].table;
}

/** Chooses 5 percent, or the nearest round share that gives a fitting number of roots. */
export function choosePercent({ estimatedRows }: Table): number {
  const roots = (percent: number): number => (estimatedRows * percent) / 100;
  if (roots(5) > ROOTS.most) return [1, 0.1, 0.01].find((percent) => roots(percent) <= ROOTS.most) ?? 0.001;
  return [5, 10, 25, 50].find((percent) => roots(percent) >= ROOTS.least) ?? 100;
}

/** Chooses `passthrough_tables`: small tables of codes that need no rows but each other's, and those of migrations. */
export function chooseLookups(tables: Table[], links: Link[], root: Table): Table[] {
  const edges = downward(links);
  const below = reachable([root], edges);
  const referenced = new Set(links.filter((link) => link.child !== link.parent).map((link) => link.parent));
  const linksUp = groupBy(links, (link) => link.child);
  const lookups = new Set<Table>();
  for (const table of orderGroups(tables, edges).flat()) {
    if (below.has(table) || !table.counted || table.estimatedRows === 0 || personalColumns(table).length > 0) continue;
    const isLookup = referenced.has(table) && table.estimatedRows <= LOOKUP_ROWS;
    const standsAlone = (linksUp.get(table) ?? []).every(({ parent }) => parent === table || lookups.has(parent));
    if (standsAlone && (isLookup || MIGRATIONS.test(plainName(table.name)))) lookups.add(table);
  }
  return tables.filter((table) => lookups.has(table));
}
