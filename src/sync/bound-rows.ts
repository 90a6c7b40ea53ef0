import { equalColumns } from '../codec/periods.js';
import { DataError } from '../model/errors.js';
import { arrayColumnOf, describeLink, type Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { IntegerArray } from '../spill/integer-array.js';
import { RowStore } from '../spill/row-store.js';
import { getOrCreate } from '../util/get-or-create.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import { paced } from '../util/paced.js';
import type { Parent, Workplace } from './linked-rows.js';
import { canWait, describeIdentity, type ScriptRow, type ScriptRows, valueIn } from './script-rows.js';
import type { SqlRenderer } from './sql-renderer.js';
import type { TablePlan } from './table-plan.js';

/** Holds a row with SQL for each of its values. In that SQL, links stand for the destination's ids. */
export interface BoundRow extends ScriptRow {
  /** The script remembers the row's ids under this number. */
  slot: number;
  /** This has the SQL for each of `columns`. */
  sql: string[];
  /** These link columns lie on a cycle. They are NULL at first, and are set once all rows are there. */
  late: Column[];
  /** Other statements need the value that these columns have in the destination. */
  remembered: Column[];
}

interface BindOptions extends Workplace {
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

function linkError(row: ScriptRow, link: Link, reason: string): DataError {
  return new DataError(`${describeIdentity(row)}: ${describeLink(link)} ${reason}`);
}

/** Gives each row a list of columns. Few lists differ, so a row holds only the number of its own. */
class ColumnLists {
  private readonly lists: { columns: Column[]; longer: Map<Column, number> }[] = [{ columns: [], longer: new Map() }];

  constructor(private readonly listNumbers: IntegerArray) {}

  of(row: number): Column[] {
    return this.lists[this.listNumbers.get(row)].columns;
  }

  add(row: number, column: Column): void {
    const { columns, longer } = this.lists[this.listNumbers.get(row)];
    if (columns.includes(column)) return;
    const create = (): number => this.lists.push({ columns: [...columns, column], longer: new Map() }) - 1;
    this.listNumbers.set(row, getOrCreate(longer, column, create));
  }
}

/** Gives each value of a script's rows its SQL, and keeps that in scratch space. */
export class BoundRows {
  /** These rows have `late` columns. They are in the script's order. */
  readonly onCycles: IntegerArray;
  private readonly shifting: Set<Column>;
  /** A row has a slot once it is bound. */
  private readonly slots: IntegerArray;
  private boundCount = 0;
  private readonly sql: RowStore;
  private readonly late: ColumnLists;
  private readonly remembered: ColumnLists;

  private constructor(
    readonly rows: ScriptRows,
    private readonly options: BindOptions,
  ) {
    const { scratch } = options;
    this.onCycles = new IntegerArray(scratch);
    this.shifting = shiftingColumns(options);
    this.slots = new IntegerArray(scratch);
    this.sql = new RowStore(scratch);
    this.late = new ColumnLists(new IntegerArray(scratch));
    this.remembered = new ColumnLists(new IntegerArray(scratch));
  }

  static async bind(rows: ScriptRows, options: BindOptions): Promise<BoundRows> {
    const bound = new BoundRows(rows, options);
    await paced(rows.order, options.signal, (row) => bound.add(row));
    await paced(bound.onCycles, options.signal, (row) => bound.bindLateColumns(row));
    return bound;
  }

  read(number: number): BoundRow {
    return Object.assign(this.rows.read(number), {
      slot: this.slots.get(number),
      sql: this.sql.get(number).map(String),
      late: this.late.of(number),
      remembered: this.remembered.of(number),
    });
  }

  /** Binds all columns of a row, except those that can wait for a parent that comes later. */
  private add(number: number): void {
    const use = this.rows.useOf(number);
    const { columns } = use;
    const unbound = this.rows.parentsOf(number).filter(({ row }) => this.slots.get(row) === 0);
    const late = columns.filter(
      (column) => unbound.some(({ link }) => link.columns.includes(column)) && canWait(use, column),
    );
    for (const column of late) this.late.add(number, column);
    if (late.length > 0) this.onCycles.push(number);
    const sqlFor = this.binderOf(number);
    const sql = columns.map((column) => (late.includes(column) ? null : sqlFor(column)));
    this.sql.set(number, sql);
    this.slots.set(number, ++this.boundCount);
  }

  private bindLateColumns(number: number): void {
    const { columns } = this.rows.useOf(number);
    const sqlFor = this.binderOf(number);
    const sql = this.sql.get(number).map((bound, at) => bound ?? sqlFor(columns[at]));
    this.sql.set(number, sql);
  }

  /** Returns a function that gives the SQL for a column of one row. */
  private binderOf(number: number): (column: Column) => string {
    const row = this.rows.read(number);
    const parents = this.rows.parentsOf(number);
    const literal = this.options.renderer.literalsOf(number);
    return (column) => {
      if (!this.shifting.has(column) || valueIn(row, column) === null) return literal(column);
      const through = parents.filter(({ link }) => link.columns.includes(column));
      return this.linkedValue(row, column, through) ?? literal(column);
    };
  }

  /** Returns the SQL for a parent's value in the destination, or undefined if the column points at no parent here. */
  private linkedValue(row: ScriptRow, column: Column, parents: Parent[]): string | undefined {
    for (const { link, row: parent } of parents) {
      if (arrayColumnOf(link) === column) {
        const reason = `lists ids that may differ in the destination. Find ${link.parent.id} by those ids, or leave the column out.`;
        throw linkError(row, link, reason);
      }
      if (this.slots.get(parent) > 0) {
        return this.valueInDestination(parent, link.parentColumns[link.columns.indexOf(column)]);
      }
    }
    if (parents.length > 0) {
      const reason = 'lies on a cycle of rows in which no link can be NULL at first, so no row can come first.';
      throw linkError(row, parents[0].link, reason);
    }
    // A conditional link may not apply to the row, and an array may be empty.
    const dangling = this.options.links.find(
      (link) => link.columns.includes(column) && link.key.where === undefined && arrayColumnOf(link) !== column,
    );
    if (!dangling) return undefined;
    const reason = `leads to no row, so ${column.name} has no counterpart in the destination. Mend or exclude it.`;
    throw linkError(row, dangling, reason);
  }

  /** A column by which the parent is found has a known value. The script must look up and remember any other. */
  private valueInDestination(parent: number, column: Column): string {
    const { plan, columns } = this.rows.useOf(parent);
    if (plan.identity.includes(column)) return String(this.sql.get(parent)[columns.indexOf(column)]);
    this.remembered.add(parent, column);
    return this.options.renderer.memory(plan.table, column).recall(this.slots.get(parent));
  }
}
