import type { Engine } from '../../model/engine.js';
import { endsOf } from '../../model/query.js';
import { type Column, isIndexed, type Table } from '../../model/schema.js';
import type { Selection } from '../../subset/walk/selection.js';
import type { MissingIndex } from './types.js';

/** Lists the look-ups that the walk made without an index, largest table first. */
export function missingIndexes({ edges, states }: Selection, engine: Engine): MissingIndex[] {
  const found = edges
    .filter((edge) => states.get(edge.from)?.rows.valuesFor(edge).size)
    .map(endsOf)
    .filter(({ table, to }) => !table.foreign && !isIndexed(table, to))
    .sort((a, b) => b.table.estimatedRows - a.table.estimatedRows)
    .map(({ table, to }) => ({
      table: table.id,
      columns: to.map(({ name }) => name),
      sql: createIndex(table, to, engine),
    }));
  return [...new Map(found.map((index) => [index.sql, index])).values()];
}

function createIndex(table: Table, columns: Column[], engine: Engine): string {
  const { quoter } = engine;
  const { quote } = quoter;
  const name = indexName(table, columns, engine.nameLength);
  const relation = table.id === table.name ? quoter.tableName(table) : `${quote(table.schema)}.${quote(table.name)}`;
  const parts = columns.map((column) => {
    const prefixLength = engine.indexPrefixLength?.(column);
    return prefixLength === undefined ? quote(column.name) : `${quote(column.name)}(${prefixLength})`;
  });
  return `CREATE INDEX ${quote(name)} ON ${relation} (${parts.join(', ')});`;
}

/** Returns `table_column_idx`, shortened by whole characters until it fits. */
function indexName(table: Table, columns: Column[], maxBytes: number): string {
  const characters = [...[table, ...columns].map(({ name }) => name).join('_')];
  while (Buffer.byteLength(`${characters.join('')}_idx`) > maxBytes) characters.pop();
  return `${characters.join('')}_idx`;
}
