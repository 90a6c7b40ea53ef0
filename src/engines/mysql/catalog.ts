import type { DdlStatement } from '../../model/ddl.js';
import { emptySchema, type Schema, type Table, tableId } from '../../model/schema.js';
import type { ShownLink } from './catalog/parse-create-table.js';
import { readTables } from './catalog/read-tables.js';
import { noteSequenceDefaults } from './catalog/sequence-defaults.js';
import { quoteText } from './quoter.js';
import type { MysqlSession } from './session.js';

export interface Catalog {
  schema: Schema;
  /** The DDL of its tables. */
  definitions: DdlStatement[];
}

async function readObjects(session: MysqlSession, database: string): Promise<Schema['objects']> {
  const list = (kind: string, view: string, prefix: string, more = ''): string =>
    `SELECT ${kind}, ${prefix}_name FROM information_schema.${view} WHERE ${prefix}_schema = ${quoteText(database)}${more}`;
  const lists = [
    list('lower(table_type)', 'tables', 'table', " AND table_type IN ('VIEW', 'SEQUENCE')"),
    list('lower(routine_type)', 'routines', 'routine'),
    list("'event'", 'events', 'event'),
    `${list("'trigger'", 'triggers', 'trigger')} ORDER BY event_object_table, action_timing, event_manipulation, action_order`,
  ];
  const objects: Schema['objects'] = [];
  for (const sql of lists) {
    const rows = await session.query(sql.includes('ORDER BY') ? sql : `${sql} ORDER BY 1, 2`);
    objects.push(...rows.map(([kind, name]) => ({ kind: String(kind), name: String(name) })));
  }
  return objects;
}

async function readDefaults(session: MysqlSession, database: string): Promise<Schema['defaults']> {
  const [row] = await session.query(
    `SELECT default_character_set_name, default_collation_name FROM information_schema.schemata
     WHERE schema_name = ${quoteText(database)}`,
  );
  return row && { charset: String(row[0]), collation: String(row[1]) };
}

/**
 * A database's catalog. With `outside`, tables of other databases join it where a link leads to them, or where they
 * are among the given `database.table` names.
 */
export function readCatalog(session: MysqlSession, database: string, outside?: string[]): Promise<Catalog> {
  return session.withRawResults(() => readRawCatalog(session, database, outside));
}

async function readRawCatalog(session: MysqlSession, database: string, outside?: string[]): Promise<Catalog> {
  const found = await readTables(session, database, database);
  const idOf = (link: ShownLink, child: Table): string =>
    tableId(link.parentSchema ?? child.schema, link.parentName, database);
  const asked = new Set(found.map(({ table }) => table.id));
  const fetch = async (schema: string, name: string): Promise<void> => {
    const id = tableId(schema, name, database);
    if (schema === database || asked.has(id)) return;
    asked.add(id);
    found.push(...(await readTables(session, schema, database, [name])));
  };
  for (const [schema, ...name] of (outside ?? []).map((mention) => mention.split('.'))) {
    if (name.length > 0) await fetch(schema, name.join('.'));
  }
  for (const { table, shown } of outside ? found : []) {
    for (const link of shown.links) await fetch(link.parentSchema ?? table.schema, link.parentName);
  }

  const schema: Schema = {
    ...emptySchema('mysql', database),
    flavour: session.flavour,
    defaults: await readDefaults(session, database),
    tables: found.map(({ table }) => table),
  };
  const byId = new Map(schema.tables.map((table) => [table.id, table]));
  const exactNames = (table: Table | undefined, names: string[]): string[] =>
    names.flatMap(
      (name) => table?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name ?? [],
    );
  for (const { table, shown } of found) {
    for (const link of shown.links) {
      const { parentSchema, parentName, ...rest } = link;
      const parent = idOf(link, table);
      const parentColumns = exactNames(byId.get(parent), link.parentColumns);
      if (parentColumns.length === link.columns.length) {
        schema.foreignKeys.push({ ...rest, origin: 'declared', child: table.id, parent, parentColumns });
      } else if (outside) {
        session.context.warn(
          `The link ${link.name} of ${table.id} is left out: ${parent} is missing, or needs a SELECT grant.`,
        );
      }
    }
  }
  schema.objects = await readObjects(session, database);
  await noteSequenceDefaults(session, schema);
  const definitions = found.flatMap(({ table, shown }) =>
    shown.definitions.map((piece) => ({ ...piece, table: table.id, flavour: session.flavour })),
  );
  return { schema, definitions };
}
