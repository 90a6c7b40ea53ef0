import type { Quoter } from '../model/engine.js';
import type { Column, Table } from '../model/schema.js';
import type { SyncDialect, SyncMemory } from '../model/sync.js';
import type { Value } from '../model/values.js';
import type { LinkedRow } from './linked-rows.js';

/** Maps the source's tables, columns and values to those of the output. */
export interface Translation {
  table(table: Table): Table;
  column(column: Column): Column;
  value(row: LinkedRow, column: Column): Value;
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

  literal(row: LinkedRow, column: Column): string {
    return this.quoter.literal(this.translation.value(row, column), this.translation.column(column));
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
