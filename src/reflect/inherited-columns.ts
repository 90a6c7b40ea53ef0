import type { Column, Schema, Table } from '../model/schema.js';

/** This maps a table's column to the column of that name in each table that inherits from it directly. */
export type InheritedColumns = Map<Column, { table: Table; column: Column }[]>;

export function inheritedColumns({ tables }: Schema): InheritedColumns {
  const tablesById = new Map(tables.map((table) => [table.id, table]));
  const inherited: InheritedColumns = new Map();
  for (const table of tables) {
    const parentColumns = (table.inherits ?? []).flatMap((id) => tablesById.get(id)?.columns ?? []);
    for (const parentColumn of parentColumns) {
      const column = table.columns.find(({ name }) => name === parentColumn.name);
      if (!column) continue;
      const heirs = inherited.get(parentColumn) ?? [];
      heirs.push({ table, column });
      inherited.set(parentColumn, heirs);
    }
  }
  return inherited;
}
