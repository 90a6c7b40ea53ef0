import { equalColumns } from '../codec/periods.js';
import { DataError } from '../model/errors.js';
import { describeLink, type Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import { canWait, describeIdentity, type ScriptRow, valueIn } from './rows.js';
import type { Spelling } from './spelling.js';
import type { TablePlan } from './table-plan.js';

/** A row with SQL for each of its values, in which links stand for the destination's ids. */
export interface BoundRow extends ScriptRow {
  slot: number;
  sql: Map<Column, string>;
  /** Links on a cycle: NULL at first, and set once all rows are there. */
  late: Column[];
  /** Columns whose value in the destination other statements need. */
  remembered: Set<Column>;
}

/** The link columns whose values may differ in the destination. */
function shiftingColumns(links: Link[], planOf: (table: Table) => TablePlan): Set<Column> {
  const pairs = links.flatMap((link) => {
    // A child's period is its own, and only overlaps its parents'.
    const { columns, parentColumns } = equalColumns(link);
    return columns.map((column, at) => ({
      parent: link.parent,
      edge: [parentColumns[at], column] satisfies Edge<Column>,
    }));
  });
  const direct = pairs.filter(({ parent, edge }) => !planOf(parent).identity.includes(edge[0]));
  return reachable(
    direct.map(({ edge }) => edge[1]),
    pairs.map(({ edge }) => edge),
  );
}

export function bindRows(
  rows: ScriptRow[],
  links: Link[],
  planOf: (table: Table) => TablePlan,
  spelling: Spelling,
): BoundRow[] {
  const shifting = shiftingColumns(links, planOf);
  const bound = new Map<ScriptRow, BoundRow>();
  const pointers = (row: ScriptRow, column: Column): ScriptRow['parents'] =>
    row.parents.filter(({ link }) => link.columns.includes(column));

  const sqlFor = (row: ScriptRow, column: Column): string => {
    if (!shifting.has(column) || valueIn(row, column) === null) return spelling.literal(row.held, column);
    const own = pointers(row, column);
    for (const { link, row: target } of own) {
      const parent = bound.get(target);
      if (!parent) continue;
      const theirs = link.parentColumns[link.columns.indexOf(column)];
      const known = parent.plan.identity.includes(theirs) ? parent.sql.get(theirs) : undefined;
      if (known !== undefined) return known;
      parent.remembered.add(theirs);
      return spelling.memory(link.parent, theirs).recall(parent.slot);
    }
    const fail = (link: Link, reason: string): never => {
      throw new DataError(`${describeIdentity(row)}: ${describeLink(link)} ${reason}`);
    };
    if (own.length > 0) {
      fail(own[0].link, 'lies on a cycle of rows in which no link can be NULL at first, so no row can come first.');
    }
    const loose = links.find((link) => link.columns.includes(column) && link.key.where === undefined);
    if (loose) {
      fail(loose, `leads to no row, so ${column.name} has no counterpart in the destination. Mend or exclude it.`);
    }
    return spelling.literal(row.held, column);
  };

  for (const row of rows) {
    const waits = (column: Column): boolean =>
      canWait(row, column) && pointers(row, column).some((parent) => !bound.has(parent.row));
    const late = row.columns.filter(waits);
    const ready = row.columns.filter((column) => !late.includes(column));
    const sql = new Map(ready.map((column) => [column, sqlFor(row, column)]));
    bound.set(row, { ...row, slot: bound.size + 1, sql, late, remembered: new Set() });
  }
  for (const [row, { late, sql }] of bound) for (const column of late) sql.set(column, sqlFor(row, column));
  return [...bound.values()];
}
