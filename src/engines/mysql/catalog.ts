import type { DdlStatement } from '../../model/ddl.js';
import { emptySchema, type Schema, type Table, tableId } from '../../model/schema.js';
import type { SourceSchema } from '../../model/source.js';
import { type FoundTable, readTables } from './catalog/read-tables.js';
import { noteSequenceDefaults } from './catalog/sequence-defaults.js';
import { unreadParents } from './catalog/unread-parents.js';
import { quoteText } from './quoter.js';
import type { Excluded } from './read/excluded.js';
import type { MysqlSession } from './session.js';

export interface Catalog {
  schema: SourceSchema;
  /** These statements create the schema's tables. */
  definitions: DdlStatement[];
}

/** This says how far a source's catalog reaches beyond its own database. */
interface Reach {
  /** The config mentions these tables, some perhaps as `database.table`. */
  mentions: string[];
  excluded: Excluded;
}

async function listObjects(session: MysqlSession, database: string): Promise<Schema['objects']> {
  const list = (kind: string, view: string, prefix: string): string =>
    `SELECT ${kind}, ${prefix}_name FROM information_schema.${view} WHERE ${prefix}_schema = ${quoteText(database)}`;
  const lists = [
    `${list('lower(table_type)', 'tables', 'table')} AND table_type IN ('VIEW', 'SEQUENCE')`,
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
 * Reads a database's catalog. With `outside`, tables of other databases join it where a link leads to them, or where
 * the config mentions them.
 */
export function readCatalog(session: MysqlSession, database: string, outside?: Reach): Promise<Catalog> {
  return session.withRawResults(() => readRawCatalog(session, database, outside));
}

/** Adds to `found` the tables of other databases that are mentioned, or that a chain of links leads to. */
async function addOutsideTables(
  session: MysqlSession,
  found: FoundTable[],
  { defaultDatabase, mentions, excluded }: Reach & { defaultDatabase: string },
): Promise<void> {
  const asked = new Set(found.map(({ table }) => table.id));
  const add = async (database: string, name: string): Promise<void> => {
    const id = tableId(database, name, defaultDatabase);
    if (database === defaultDatabase || asked.has(id) || excluded.hasDatabase(database)) return;
    asked.add(id);
    found.push(...(await readTables(session, { database, defaultDatabase, only: [name], excluded })));
  };
  for (const mention of mentions) {
    const [database, ...name] = mention.split('.');
    if (name.length > 0) await add(database, name.join('.'));
  }
  // This loop also visits the tables that it adds.
  for (const { table, shown } of found) {
    for (const link of shown.links) await add(link.parentSchema ?? table.schema, link.parentName);
  }
}

/** Notes the links into excluded tables that were not read, and warns of those tables that a copy would else have had. */
function noteUnreadParents(
  session: MysqlSession,
  schema: SourceSchema,
  { found, excluded }: { found: FoundTable[]; excluded: Excluded },
): void {
  const outside = unreadParents(found, schema.defaultSchema, excluded);
  if (outside.tables.length > 0) schema.outside = outside;
  for (const { id } of outside.tables.filter((table) => !excluded.hasDatabase(table.schema))) {
    session.context.warn(
      `${id} is excluded, and hidden from the source's user, so it and the links into it are not created.`,
    );
  }
}

/** Returns the names in the letter case of the table's own columns, without those that the table lacks. */
function exactColumnNames(table: Table | undefined, names: string[]): string[] {
  return names
    .map((name) => table?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name)
    .filter((name) => name !== undefined);
}

/** Adds the tables' foreign keys to the schema. One whose parent cannot be seen is left out, with a warning. */
function addForeignKeys(schema: SourceSchema, found: FoundTable[], warn?: (message: string) => void): void {
  const byId = new Map(schema.tables.map((table) => [table.id, table]));
  for (const { table, shown } of found) {
    for (const { parentSchema, parentName, ...link } of shown.links) {
      const parent = tableId(parentSchema ?? table.schema, parentName, schema.defaultSchema);
      const parentColumns = exactColumnNames(byId.get(parent), link.parentColumns);
      if (parentColumns.length === link.columns.length) {
        schema.foreignKeys.push({ ...link, origin: 'declared', child: table.id, parent, parentColumns });
        // A key that rows point at has a meaning, whoever made it.
        for (const column of byId.get(parent)?.columns ?? []) {
          if (parentColumns.includes(column.name)) column.generatedKey = undefined;
        }
      } else if (!schema.outside?.foreignKeys.some((key) => key.child === table.id && key.name === link.name)) {
        warn?.(`The link ${link.name} of ${table.id} is left out: ${parent} is missing, or needs a SELECT grant.`);
      }
    }
  }
}

async function readRawCatalog(session: MysqlSession, database: string, outside?: Reach): Promise<Catalog> {
  const found = await readTables(session, { database, defaultDatabase: database, excluded: outside?.excluded });
  if (outside) await addOutsideTables(session, found, { ...outside, defaultDatabase: database });
  const schema: Schema = {
    ...emptySchema('mysql', database),
    flavour: session.flavour,
    defaults: await readDefaults(session, database),
    tables: found.map(({ table }) => table),
  };
  if (outside) noteUnreadParents(session, schema, { found, excluded: outside.excluded });
  // A link to another database is missed only where such tables were looked for.
  addForeignKeys(schema, found, outside ? (message) => session.context.warn(message) : undefined);
  schema.objects = await listObjects(session, database);
  await noteSequenceDefaults(session, schema);
  const definitions = found.flatMap(({ table, shown }) =>
    shown.definitions.map((piece) => ({ ...piece, table: table.id, flavour: session.flavour })),
  );
  return { schema, definitions };
}
