import { describeRow } from '../codec/describe-row.js';
import { DataError, throwIfAny } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { Column, Table } from '../model/schema.js';
import { type Row, showValue, type Value } from '../model/values.js';
import { DuplicateCounter, digestOfRow } from '../spill/duplicate-counter.js';
import { IntegerArray } from '../spill/integer-array.js';
import { paced } from '../util/paced.js';
import type { LinkedRows, Parent, Workplace } from './linked-rows.js';
import { type Ancestry, parentsFirst } from './parents-first.js';
import type { TablePlan } from './table-plan.js';

/** A row that a script has no use for has neither of these parts. */
const LOOKED_UP = 1;
const WRITTEN = 2;

/** Says what a script does with a row. It writes the row, or only looks it up because another row references it. */
export interface RowUse {
  plan: TablePlan;
  writes: boolean;
  /** The script needs the values of these columns. */
  columns: Column[];
}

/** This is one of a script's rows, read from scratch space. */
export interface ScriptRow extends RowUse {
  data: TableData;
  values: Row;
  /** This numbers a keyless row among its duplicates, from 1. */
  copy: number;
}

export function valueIn({ data, values }: ScriptRow, column: Column): Value {
  return values[data.columns.indexOf(column)];
}

export function describeIdentity(row: ScriptRow): string {
  const parts = row.plan.identity.map((column) => `${column.name} = ${showValue(valueIn(row, column))}`);
  return `${row.plan.table.id} (${parts.join(', ')})`;
}

/** Tells whether a column can be NULL until the row that it references has been written. */
export function canWait({ plan, writes }: RowUse, column: Column): boolean {
  return writes && column.nullable && plan.updated.includes(column);
}

function identityDigest(row: ScriptRow): string {
  return digestOfRow(row.plan.identity.map((column) => valueIn(row, column)));
}

export interface ScriptRowOptions extends Workplace {
  isAsked(row: number): boolean;
  planOf(table: Table): TablePlan;
  /** Planning a table may add to this list. */
  mistakes: string[];
}

/** Holds the rows that a script was asked for, and the parents that those need. A row goes by its number in `linked`. */
export class ScriptRows {
  /** The script handles the rows in this order. */
  order: Iterable<number> = [];
  /** These are the plans of the tables that have a row in the script, and of those that have a written one, in that order. */
  readonly plans = new Set<TablePlan>();
  readonly writtenPlans = new Set<TablePlan>();
  private readonly parts: IntegerArray;
  private readonly earlierCopies: IntegerArray;

  private constructor(
    readonly linked: LinkedRows,
    private readonly options: ScriptRowOptions,
  ) {
    this.parts = new IntegerArray(options.scratch);
    this.earlierCopies = new IntegerArray(options.scratch);
  }

  static async choose(linked: LinkedRows, options: ScriptRowOptions): Promise<ScriptRows> {
    const rows = new ScriptRows(linked, options);
    const plans = await rows.gather();
    throwIfAny([...options.mistakes, ...plans.flatMap(({ mistake }) => mistake ?? [])]);
    for (const plan of plans) await rows.numberDuplicates(plan);
    await rows.putInOrder();
    return rows;
  }

  /** Yields the numbers of the script's rows, or of those in one table, in the source's order. */
  *numbers(table?: Table): Generator<number> {
    for (const row of this.linked.numbers(table)) if (this.parts.get(row) !== 0) yield row;
  }

  useOf(row: number): RowUse {
    const plan = this.options.planOf(this.linked.dataOf(row).table);
    const writes = this.parts.get(row) === WRITTEN;
    return { plan, writes, columns: writes ? plan.inserted : plan.identity };
  }

  read(row: number): ScriptRow {
    const { linked } = this;
    const { plan, writes, columns } = this.useOf(row);
    const copy = this.earlierCopies.get(row) + 1;
    return { plan, writes, columns, copy, data: linked.dataOf(row), values: linked.valuesOf(row) };
  }

  /** Returns the parents that a row's part in the script depends on. */
  parentsOf(row: number): Parent[] {
    const { plan, columns } = this.useOf(row);
    return this.linked.parentsOf(row).filter(({ link }) => {
      const skipped = link.columns.some((column) => plan.rule.skipped.has(column));
      return !skipped && link.columns.some((column) => columns.includes(column));
    });
  }

  /** Gives each row its part, and returns the plans of their tables. */
  private async gather(): Promise<TablePlan[]> {
    const { linked, parts } = this;
    const { isAsked, planOf, scratch, signal } = this.options;
    const needed = new IntegerArray(scratch);
    const need = (row: number, part: number): void => {
      parts.set(row, part);
      needed.push(row);
    };
    await paced(linked.numbers(), signal, (row) => {
      if (isAsked(row)) need(row, planOf(linked.dataOf(row).table).rule.readOnly ? LOOKED_UP : WRITTEN);
    });
    // The loop also visits the parents that it adds.
    await paced(needed, signal, (child) => {
      for (const { row } of this.parentsOf(child)) if (parts.get(row) === 0) need(row, LOOKED_UP);
    });
    const tables = new Set<Table>();
    await paced(this.numbers(), signal, (row) => tables.add(linked.dataOf(row).table));
    return [...tables].map(planOf);
  }

  /** Numbers the duplicates in a table without a key. Under a natural key it refuses them, as they would overwrite each other. */
  private async numberDuplicates({ table, foundBy }: TablePlan): Promise<void> {
    if (foundBy === 'key' || foundBy === 'id') return;
    const duplicates = new DuplicateCounter(this.options.scratch);
    await paced(this.numbers(table), this.options.signal, (number) => {
      const row = this.read(number);
      const copy = duplicates.next(identityDigest(row));
      if (copy === 1) return;
      if (foundBy === 'natural key') throw this.sharedKeyError(row);
      this.earlierCopies.set(number, copy - 1);
    });
    duplicates.clear();
  }

  private sharedKeyError(second: ScriptRow): DataError {
    let first = second;
    for (const number of this.numbers(second.plan.table)) {
      first = this.read(number);
      if (identityDigest(first) === identityDigest(second)) break;
    }
    const both = [first, second].map(({ data, values }) => describeRow(data, values)).join(' and ');
    return new DataError(`${describeIdentity(second)}: the rows ${both} share this natural key. Add a column to it.`);
  }

  private async putInOrder(): Promise<void> {
    const ancestry: Ancestry = {
      parentsOf: (row) => this.parentsOf(row),
      isRequired: (link, row) => !link.columns.some((column) => canWait(this.useOf(row), column)),
    };
    this.order = await parentsFirst(this.numbers(), ancestry, this.options);
    await paced(this.order, this.options.signal, (row) => {
      const { plan, writes } = this.useOf(row);
      this.plans.add(plan);
      if (writes) this.writtenPlans.add(plan);
    });
  }
}
