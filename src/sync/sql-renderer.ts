import type { Quoter } from '../model/engine.js';
import type { Column, Table } from '../model/schema.js';
import type { SyncDialect, SyncMemory } from '../model/sync.js';
import type { Value } from '../model/values.js';

/** Maps the source's tables, columns and values to those of the output. */
export interface Translation {
  table(table: Table): Table;
  column(column: Column): Column;
  /** Returns a function that gives each value of the row that has this number. */
  valuesOf(row: number): (column: Column) => Value;
}

/** Renders the source's names and values for the destination, and names the places where a script keeps its ids. */
export class SqlRenderer {
  readonly memories = new Map<Column, SyncMemory>();

  constructor(
    private readonly quoter: Quoter,
    readonly dialect: SyncDialect,
    readonly translation: Translation,
  ) {}

  table(table: Table): string {
    return this.quoter.tableName(this.translation.table(table));
  }

  column(column: Column): string {
    return this.quoter.quote(this.translation.column(column).name);
  }

  columns(columns: Column[], prefix = ''): string {
    return columns.map((column) => prefix + this.column(column)).join(', ');
  }

  literalsOf(row: number): (column: Column) => string {
    const valueIn = this.translation.valuesOf(row);
    return (column) => this.quoter.literal(valueIn(column), this.translation.column(column));
  }

  holds(column: Column, value: string): string {
    return this.dialect.holds(this.translation.column(column), value);
  }

  memory(table: Table, column: Column): SyncMemory {
    const name = `subset_id_${this.memories.size + 1}`;
    const memory = this.memories.get(column) ?? this.dialect.memory(name, this.table(table), this.column(column));
    this.memories.set(column, memory);
    return memory;
  }
}
