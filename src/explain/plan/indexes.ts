import type { Engine } from '../../model/engine.js';
import { endsOf } from '../../model/query.js';
import { type Column, isIndexed, type Table } from '../../model/schema.js';
import type { Selection } from '../../subset/walk/selection.js';
import type { MissingIndex } from './types.js';

/** The longest prefix that every MySQL row format can index. */
const PREFIX = 191;

function createIndex(table: Table, columns: Column[], { name: engine, quoter, nameLength }: Engine): string {
  const { quote } = quoter;
  const stem = [...[table, ...columns].map(({ name }) => name).join('_')];
  while (Buffer.byteLength(`${stem.join('')}_idx`) > nameLength) stem.pop();
  const relation = table.id === table.name ? quoter.tableName(table) : `${quote(table.schema)}.${quote(table.name)}`;
  const parts = columns.map(({ name, declared }) =>
    engine === 'mysql' && /^\w*(text|blob)/i.test(declared) ? `${quote(name)}(${PREFIX})` : quote(name),
  );
  return `CREATE INDEX ${quote(`${stem.join('')}_idx`)} ON ${relation} (${parts.join(', ')});`;
}

/** The look-ups that the walk made without an index. */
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
