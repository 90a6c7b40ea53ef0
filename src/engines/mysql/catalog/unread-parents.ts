import { type Column, columnsNamed, type ForeignKey, type Table, tableId } from '../../../model/schema.js';
import type { SourceSchema } from '../../../model/source.js';
import type { Excluded } from '../read/excluded.js';
import type { ShownLink } from './parse-create-table.js';
import type { FoundTable } from './read-tables.js';

/** Adds the columns that a link points at to its parent. They have the types of the link's own. */
function addKeyColumns(parent: Table, link: ShownLink, pointers: Column[]): void {
  for (const [at, name] of link.parentColumns.entries()) {
    if (parent.columns.some((column) => column.name === name)) continue;
    const { type, declared, exact, charset, collation } = pointers[at];
    parent.columns.push({ name, type, declared, exact, charset, collation, nullable: false });
  }
}

/**
 * Returns the excluded tables that links lead to and that were not read, with those links. Nothing is known of such a
 * table but what the links say, so it needs no rights.
 */
export function unreadParents(
  found: FoundTable[],
  defaultDatabase: string,
  excluded: Excluded,
): NonNullable<SourceSchema['outside']> {
  const known = new Set(found.map(({ table }) => table.id));
  const parents = new Map<string, Table>();
  const foreignKeys: ForeignKey[] = [];
  for (const { table: child, shown } of found) {
    for (const link of shown.links) {
      const { parentSchema: schema = child.schema, parentName: name, ...key } = link;
      const id = tableId(schema, name, defaultDatabase);
      if (known.has(id) || !excluded.hasTable({ schema, name })) continue;
      const pointers = columnsNamed(child, link.columns);
      // A link into a hidden table that cannot be NULL keeps its values, and is left out with a warning.
      if (!excluded.hasDatabase(schema) && !pointers.some(({ nullable }) => nullable)) continue;
      const parent = parents.get(id) ?? {
        id,
        schema,
        name,
        columns: [],
        primaryKey: [],
        indexes: [],
        checks: [],
        pseudoKey: [],
        estimatedRows: 0,
      };
      parents.set(id, parent);
      addKeyColumns(parent, link, pointers);
      foreignKeys.push({ ...key, origin: 'declared', child: child.id, parent: id });
    }
  }
  return { tables: [...parents.values()], foreignKeys };
}
