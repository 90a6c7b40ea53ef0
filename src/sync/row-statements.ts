import type { Column } from '../model/schema.js';
import type { BoundRow } from './bound-rows.js';
import { describeIdentity, valueIn } from './script-rows.js';
import type { SqlRenderer } from './sql-renderer.js';

interface InsertOptions {
  ids: Column[];
  /** This has the SQL for each of `ids`. */
  idValues: string[];
  /** This FROM clause finds the rows that make the insert needless. */
  existing: string;
  /** The row is inserted only if these are true as well. */
  conditions: string[];
}

/** Renders the statements that find, insert and update one row. */
export class RowStatements {
  /** This condition finds the row in the destination. */
  readonly match: string;
  private readonly table: string;
  private readonly from: string;

  constructor(
    private readonly row: BoundRow,
    private readonly renderer: SqlRenderer,
  ) {
    const { identity, foundBy, table } = row.plan;
    const equals = (column: Column): string =>
      `${renderer.column(column)} ${valueIn(row, column) === null ? 'IS NULL' : `= ${this.sql(column)}`}`;
    this.match = foundBy === 'content' ? this.holds(identity) : identity.map(equals).join(' AND ');
    this.table = renderer.table(table);
    this.from = `FROM ${this.table} WHERE ${this.match}`;
  }

  /** Notes the row's ids ahead of a deletion, so that it can come back under them. */
  beforeDeletion(): string[] {
    const { remembered, plan } = this.row;
    return [...this.refuseSeveral(), ...this.remember([...new Set([...remembered, ...plan.newIds])])];
  }

  /** Inserts or updates the row, or checks that it exists, and then remembers the ids that other rows need. */
  main(afterDeletion: boolean): string[] {
    const { writes, plan, late, remembered } = this.row;
    const statements = afterDeletion ? [] : this.refuseSeveral();
    if (!writes || plan.rule.mustExist) {
      statements.push(this.stopIf(`NOT EXISTS (SELECT 1 ${this.from})`, 'is missing and this script does not add it'));
    } else {
      if (afterDeletion && plan.newIds.length > 0) statements.push(this.insertUnderOldIds());
      statements.push(this.insertUnderNewIds());
    }
    const ready = plan.updated.filter((column) => !late.includes(column));
    if (writes && plan.foundBy === 'id') statements.push(...this.refuseOther(ready));
    else if (writes && late.length === 0) statements.push(...this.update());
    return [...statements, ...this.remember(remembered)];
  }

  /** Sets the links that were left NULL because the row lies on a cycle. */
  last(): string[] {
    const { late, plan } = this.row;
    if (plan.foundBy !== 'id') return this.update();
    const open = late.map((column) => `${this.renderer.column(column)} IS NULL`).join(' AND ');
    return [...this.update(open), ...this.refuseOther(late)];
  }

  private sql(column: Column): string {
    return this.row.sql[this.row.columns.indexOf(column)] ?? 'NULL';
  }

  private holds(columns: Column[]): string {
    return columns.map((column) => this.renderer.holds(column, this.sql(column))).join(' AND ');
  }

  private stopIf(condition: string, reason: string): string {
    return this.renderer.dialect.stopIf(condition, `Stopped: ${describeIdentity(this.row)} ${reason}`);
  }

  private refuseSeveral(): string[] {
    if (this.row.plan.foundBy !== 'natural key') return [];
    return [this.stopIf(`(SELECT count(*) ${this.from}) > 1`, 'matches several rows')];
  }

  /** Stops the script if a row that only its id finds has other values, as it may then be an unrelated row. */
  private refuseOther(columns: Column[]): string[] {
    if (columns.length === 0) return [];
    const differs = `EXISTS (SELECT 1 ${this.from} AND NOT (${this.holds(columns)}))`;
    return [this.stopIf(differs, 'is taken by a row with other values')];
  }

  private remember(columns: Column[]): string[] {
    const { plan, slot } = this.row;
    return columns.map((column) => this.renderer.memory(plan.table, column).remember(slot, this.from));
  }

  private insertUnderOldIds(): string {
    const { renderer, row } = this;
    const { table, newIds } = row.plan;
    const old = newIds.map((column) => renderer.memory(table, column).recall(row.slot));
    const taken = newIds.map((column, at) => `${renderer.column(column)} = ${old[at]}`).join(' OR ');
    const known = old.map((id) => `${id} IS NOT NULL`);
    return this.insert({
      ids: newIds,
      idValues: old,
      existing: `FROM ${this.table} WHERE (${this.match}) OR ${taken}`,
      conditions: known,
    });
  }

  private insertUnderNewIds(): string {
    const { renderer } = this;
    const uncounted = this.row.plan.newIds.filter((column) => !column.autoIncrement);
    const next = (column: Column): string =>
      `(SELECT id FROM (SELECT coalesce(max(${renderer.column(column)}), 0) + 1 AS id FROM ${this.table}) highest)`;
    return this.insert({ ids: uncounted, idValues: uncounted.map(next), existing: this.from, conditions: [] });
  }

  private insert({ ids, idValues, existing, conditions }: InsertOptions): string {
    const { renderer } = this;
    const { plan, late, copy } = this.row;
    const columns = [...ids, ...plan.inserted];
    const values = [...idValues, ...plan.inserted.map((column) => (late.includes(column) ? 'NULL' : this.sql(column)))];
    const head = `INSERT INTO ${this.table} (${renderer.columns(columns)})${renderer.dialect.modifier?.(columns) ?? ''}`;
    const where = [`present < ${copy}`, ...conditions].join(' AND ');
    return `${head}\n  SELECT ${values.join(', ')}\n  FROM (SELECT count(*) AS present ${existing}) rivals WHERE ${where};`;
  }

  /** A row that is right already is left alone, so that no trigger fires and no timestamp moves. */
  private update(condition?: string): string[] {
    const { updated } = this.row.plan;
    if (updated.length === 0) return [];
    const assignments = updated.map((column) => `${this.renderer.column(column)} = ${this.sql(column)}`).join(', ');
    const stale = condition ?? `NOT (${this.holds(updated)})`;
    return [`UPDATE ${this.table} SET ${assignments}\n  WHERE ${this.match} AND ${stale};`];
  }
}
