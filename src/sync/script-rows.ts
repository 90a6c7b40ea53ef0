import { describeRow } from '../codec/describe-row.js';
import { stringifyRows } from '../codec/row-json.js';
import { DataError, throwIfAny } from '../model/errors.js';
import type { Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { showValue, type Value } from '../model/values.js';
import { DuplicateCounter } from '../spill/duplicate-counter.js';
import { type LinkedRow, parentsFirst } from './linked-rows.js';
import type { TablePlan } from './table-plan.js';

/** Describes a row that a script writes, or that it only looks up because another row references it. */
export interface ScriptRow {
  linked: LinkedRow;
  plan: TablePlan;
  writes: boolean;
  /** The script needs the values of these columns. */
  columns: Column[];
  parents: { link: Link; row: ScriptRow }[];
  /** This numbers a keyless row among its duplicates, from 1. */
  copy: number;
}

export function valueIn({ linked }: ScriptRow, column: Column): Value {
  return linked.values[linked.data.columns.indexOf(column)];
}

export function describeIdentity(row: ScriptRow): string {
  const parts = row.plan.identity.map((column) => `${column.name} = ${showValue(valueIn(row, column))}`);
  return `${row.plan.table.id} (${parts.join(', ')})`;
}

/** Tells whether a column can be NULL until the row that it references has been written. */
export function canWait({ plan, writes }: ScriptRow, column: Column): boolean {
  return writes && column.nullable && plan.updated.includes(column);
}

function identityText(row: ScriptRow): string {
  return row.plan.table.id + stringifyRows([row.plan.identity.map((column) => valueIn(row, column))]);
}

/** Numbers the duplicates in tables without a key. Elsewhere it refuses them, as they would overwrite each other. */
function numberDuplicates(rows: ScriptRow[]): void {
  const duplicates = new DuplicateCounter();
  for (const row of rows) {
    const identity = identityText(row);
    row.copy = duplicates.next(identity);
    if (row.copy === 1 || row.plan.foundBy === 'content') continue;
    const pair = rows.filter((other) => identityText(other) === identity).slice(0, 2);
    const both = pair.map(({ linked }) => describeRow(linked.data, linked.values)).join(' and ');
    throw new DataError(`${describeIdentity(row)}: the rows ${both} share this natural key. Add a column to it.`);
  }
}

interface ScriptRowOptions {
  isAsked(row: LinkedRow): boolean;
  planOf(table: Table): TablePlan;
  /** Planning a table may add to this list. */
  mistakes: string[];
}

/** Returns the rows that were asked for and the parents that those need, in the order in which a script handles them. */
export function scriptRows(all: LinkedRow[], { isAsked, planOf, mistakes }: ScriptRowOptions): ScriptRow[] {
  const needed = new Map<LinkedRow, ScriptRow>();
  const need = (source: LinkedRow): ScriptRow => {
    const plan = planOf(source.data.table);
    const writes = isAsked(source) && !plan.rule.readOnly;
    const columns = writes ? plan.inserted : plan.identity;
    const row = needed.get(source) ?? { linked: source, plan, writes, columns, parents: [], copy: 1 };
    needed.set(source, row);
    return row;
  };
  for (const source of all.filter(isAsked)) need(source);
  // The loop also visits the parents that it adds.
  for (const row of needed.values()) {
    for (const { link, row: parent } of row.linked.parents) {
      const skipped = link.columns.some((column) => row.plan.rule.skipped.has(column));
      const used = link.columns.some((column) => row.columns.includes(column));
      if (used && !skipped) row.parents.push({ link, row: need(parent) });
    }
  }
  const rows = all.flatMap((source) => needed.get(source) ?? []);
  throwIfAny([...mistakes, ...rows.flatMap(({ plan }) => plan.mistake ?? [])]);
  numberDuplicates(rows);
  return parentsFirst(rows, (link, row) => !link.columns.some((column) => canWait(row, column)));
}
