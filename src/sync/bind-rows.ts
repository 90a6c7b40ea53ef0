import { equalColumns } from '../codec/periods.js';
import { DataError } from '../model/errors.js';
import { describeLink, type Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import { canWait, describeIdentity, type ScriptRow, valueIn } from './script-rows.js';
import type { SqlRenderer } from './sql-renderer.js';
import type { TablePlan } from './table-plan.js';

/** Holds a row with SQL for each of its values. In that SQL, links stand for the destination's ids. */
export interface BoundRow extends ScriptRow {
  /** The script remembers the row's ids under this number. */
  slot: number;
  sql: Map<Column, string>;
  /** These link columns lie on a cycle. They are NULL at first, and are set once all rows are there. */
  late: Column[];
  /** Other statements need the value that these columns have in the destination. */
  remembered: Set<Column>;
}

interface BindOptions {
  links: Link[];
  planOf(table: Table): TablePlan;
  renderer: SqlRenderer;
}

/** Returns the link columns whose values may differ in the destination, as no parent is found by those values. */
function shiftingColumns({ links, planOf }: BindOptions): Set<Column> {
  const parentToChild: Edge<Column>[] = [];
  const shifting: Column[] = [];
  for (const link of links) {
    // A child's period is its own, and only overlaps its parents'.
    const { columns, parentColumns } = equalColumns(link);
    for (const [at, column] of columns.entries()) {
      parentToChild.push([parentColumns[at], column]);
      if (!planOf(link.parent).identity.includes(parentColumns[at])) shifting.push(column);
    }
  }
  return reachable(shifting, parentToChild);
}

function parentsThrough(row: ScriptRow, column: Column): ScriptRow['parents'] {
  return row.parents.filter(({ link }) => link.columns.includes(column));
}

function linkError(row: ScriptRow, link: Link, reason: string): DataError {
  return new DataError(`${describeIdentity(row)}: ${describeLink(link)} ${reason}`);
}

class RowBinder {
  readonly bound = new Map<ScriptRow, BoundRow>();
  private readonly shifting: Set<Column>;

  constructor(private readonly options: BindOptions) {
    this.shifting = shiftingColumns(options);
  }

  /** Binds all columns of a row, except those that can wait for a parent that comes later. */
  add(row: ScriptRow): void {
    const waits = (column: Column): boolean =>
      canWait(row, column) && parentsThrough(row, column).some((parent) => !this.bound.has(parent.row));
    const late = row.columns.filter(waits);
    const ready = row.columns.filter((column) => !late.includes(column));
    const sql = new Map(ready.map((column) => [column, this.sqlFor(row, column)]));
    this.bound.set(row, { ...row, slot: this.bound.size + 1, sql, late, remembered: new Set() });
  }

  bindLateColumns(): void {
    for (const [row, { late, sql }] of this.bound) {
      for (const column of late) sql.set(column, this.sqlFor(row, column));
    }
  }

  private sqlFor(row: ScriptRow, column: Column): string {
    const { links, renderer } = this.options;
    if (!this.shifting.has(column) || valueIn(row, column) === null) return renderer.literal(row.linked, column);
    const parents = parentsThrough(row, column);
    for (const { link, row: parentRow } of parents) {
      const parent = this.bound.get(parentRow);
      if (parent) return this.valueInDestination(parent, link.parentColumns[link.columns.indexOf(column)]);
    }
    if (parents.length > 0) {
      const reason = 'lies on a cycle of rows in which no link can be NULL at first, so no row can come first.';
      throw linkError(row, parents[0].link, reason);
    }
    const dangling = links.find((link) => link.columns.includes(column) && link.key.where === undefined);
    if (dangling) {
      const reason = `leads to no row, so ${column.name} has no counterpart in the destination. Mend or exclude it.`;
      throw linkError(row, dangling, reason);
    }
    // The column has only conditional links, and none of them leads from this row to a parent.
    return renderer.literal(row.linked, column);
  }

  /** A column by which the parent is found has a known value. The script must look up and remember any other. */
  private valueInDestination(parent: BoundRow, column: Column): string {
    const known = parent.plan.identity.includes(column) ? parent.sql.get(column) : undefined;
    if (known !== undefined) return known;
    parent.remembered.add(column);
    return this.options.renderer.memory(parent.plan.table, column).recall(parent.slot);
  }
}

/** Gives each value its SQL. The rows must be in the order in which the script handles them. */
export function bindRows(rows: ScriptRow[], options: BindOptions): BoundRow[] {
  const binder = new RowBinder(options);
  for (const row of rows) binder.add(row);
  binder.bindLateColumns();
  return [...binder.bound.values()];
}
