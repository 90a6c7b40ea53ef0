import type { Table } from './schema.js';
import type { SourceSchema } from './source.js';

/** Takes some tables out of a schema, as `excluded_schemas` asks. They stay known only as the ends of links. */
export function setApart(schema: SourceSchema, isOutside: (table: Table) => boolean): SourceSchema {
  const outside = schema.tables.filter(isOutside);
  if (outside.length === 0) return schema;
  const ids = new Set(outside.map((table) => table.id));
  const ownKeys = schema.foreignKeys.filter(({ child }) => !ids.has(child));
  return {
    ...schema,
    tables: schema.tables.filter((table) => !ids.has(table.id)),
    foreignKeys: ownKeys.filter(({ parent }) => !ids.has(parent)),
    outside: { tables: outside, foreignKeys: ownKeys.filter(({ parent }) => ids.has(parent)) },
  };
}
