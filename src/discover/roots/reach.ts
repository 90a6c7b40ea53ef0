import type { Table } from '../../model/schema.js';
import type { Design } from './design.js';
import { type Outline, rowsIn } from './outline.js';
import { reachedTables } from './reached-tables.js';

/** This says how much of a database a design gets rows from. */
export interface Reach {
  reachedTables: number;
  /** This counts the tables that have rows, or may have. */
  filledTables: number;
  /** The reached tables hold this share of all rows. */
  rowShare: number;
  /** These are the large tables that it does not reach, largest first. */
  unreached: { table: Table; reason: string }[];
}

/** A table is large if it has this share of all rows, within the bounds below. */
const LARGE_SHARE = 0.05;
const LARGE_ROWS = { least: 100, most: 1000 };

/** Returns those of some tables that a user would miss, by their rows or their share of all rows, largest first. */
export function largeAmong(tables: Table[], all: Table[]): Table[] {
  const least = Math.max(LARGE_ROWS.least, Math.min(LARGE_ROWS.most, rowsIn(all) * LARGE_SHARE));
  return tables.filter((table) => table.estimatedRows >= least).sort((a, b) => b.estimatedRows - a.estimatedRows);
}

function whyUnreached(table: Table, outline: Outline): string {
  if (!outline.tables.includes(table)) {
    return table.foreign ? 'it lives on another server' : 'no row of it could be read';
  }
  if (outline.kindOf(table) === 'transient') {
    return 'its name suggests sessions, tokens, a cache, a log or a queue, which an application starts without';
  }
  const isLinked = outline.linksFrom(table).length + outline.linksTo(table).length > 0;
  const cause = isLinked ? 'few or none of its rows belong to a root' : 'no link joins it to another table';
  return `${cause}. An entry in initial_targets would sample it`;
}

/** Measures a design's reach among all the source's tables. */
export function reachOf(design: Design, outline: Outline, tables: Table[]): Reach {
  const reached = reachedTables(design, outline);
  const filled = tables.filter((table) => table.estimatedRows > 0);
  const unreached = filled.filter((table) => !reached.has(table));
  return {
    reachedTables: filled.length - unreached.length,
    filledTables: filled.length,
    rowShare: 1 - rowsIn(unreached) / Math.max(1, rowsIn(filled)),
    unreached: largeAmong(unreached, filled).map((table) => ({ table, reason: whyUnreached(table, outline) })),
  };
}
