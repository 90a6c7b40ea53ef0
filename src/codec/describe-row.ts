import type { TableData } from '../model/extraction.js';
import { type Column, keyOf } from '../model/schema.js';
import { type Row, showValue } from '../model/values.js';

function showColumns(names: string[], columns: Column[], row: Row): string {
  const shown: string[] = [];
  for (const [index, { name }] of columns.entries()) {
    if (names.includes(name)) shown.push(`${name} = ${showValue(row[index])}`);
  }
  return shown.join(', ');
}

/** Names a row in an error or a warning. Those end up in logs, so they show no value beyond the row's key. */
export function describeRow({ table, columns }: Pick<TableData, 'table' | 'columns'>, row: Row): string {
  const key = keyOf(table).map((column) => column.name);
  return key.length > 0 ? showColumns(key, columns, row) : 'a row without a key';
}

/** Names a row that the user has asked about: by its key, or by its first columns where it has none. */
export function previewRow(data: Pick<TableData, 'table' | 'columns'>, row: Row): string {
  if (keyOf(data.table).length > 0) return describeRow(data, row);
  const first = data.columns.slice(0, 3).map((column) => column.name);
  return showColumns(first, data.columns, row);
}
