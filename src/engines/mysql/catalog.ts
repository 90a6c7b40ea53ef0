import { tokenize } from '../../codec/sql-lexer.js';
import type { DdlStatement } from '../../model/ddl.js';
import { type Column, emptySchema, type Index, type Schema, type Table, tableId } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { groupBy } from '../../util/group-by.js';
import { readCreateTable, type ShownLink, type ShownTable } from './create-table.js';
import { withExactColumns } from './exact-columns.js';
import { quote, quoteText } from './quoter.js';
import { noteSequenceDefaults } from './sequence-defaults.js';
import type { MysqlSession } from './session.js';
import { showCreateTable } from './show-create.js';
import { describeType } from './types.js';

/** The tables, views and constraints that a load makes for its own use start with this. */
export const WORK_PREFIX = '_subset_';

const TRANSACTIONAL = /^(InnoDB|RocksDB|TokuDB|ndbcluster)$/i;
const pseudo = (name: string, type: Column['type'], kind: Column['pseudo']): Column => ({
  ...{ name, type, pseudo: kind },
  ...{ declared: '', nullable: false, exact: true },
});

export interface Catalog {
  schema: Schema;
  /** The DDL of its tables. */
  definitions: DdlStatement[];
}

/** MySQL's catalog gives a literal bare, and garbles text past ASCII, so `shown` is from SHOW CREATE TABLE. */
function mysqlDefault(given: Row[number], shown = '', charset: Row[number]): string | undefined {
  if (shown.startsWith('(')) return shown.slice(1, -1);
  if (shown.startsWith("'") || /^-?[\d.]+(e[-+]?\d+)?$/.test(shown)) return shown;
  if (!shown.startsWith('0x')) return given?.toString();
  if (charset === null) return `x'${shown.slice(2)}'`;
  // Left in hex, it is reported as a default that no other engine can take.
  return charset === 'utf8mb4' ? quoteText(Buffer.from(shown.slice(2), 'hex').toString()) : `_${charset} ${shown}`;
}

/** MariaDB's catalog gives a default as SQL, but with "?" for some bytes, and with six digits of a FLOAT. */
function mariadbDefault(given: Row[number], shown: string | undefined, type: Column['type']): string | undefined {
  if (given === null || given === 'NULL') return undefined;
  if (shown === undefined) return String(given);
  const [literal, more] = type.kind === 'bytes' ? tokenize(shown, 'mysql') : [];
  if (literal?.kind === 'string' && !more && /[^ -~]|\\/.test(literal.value)) {
    return `x'${Buffer.from(literal.value).toString('hex')}'`;
  }
  if (literal && /^0x(\w\w)+$/.test(shown)) return `x'${shown.slice(2)}'`;
  return String(given).includes('?') || type.kind === 'float' ? shown : String(given);
}

function toColumn(row: Row, shown: ShownTable, mariadb: boolean): Column {
  const [, name, listedType, nullable, extra] = row.map(String);
  const own = shown.columns.get(name);
  const declared = own?.labelledType ?? listedType;
  const [given, generated, charset, collation] = row.slice(5);
  const type: Column['type'] = shown.jsonColumns.has(name) ? { kind: 'json', verbatim: true } : describeType(declared);
  const exactText = type.kind === 'text' && /_(nopad|0900)_bin$/.test(String(collation));
  return {
    ...{ name, type, declared },
    nullable: nullable === 'YES',
    exact: exactText || ['integer', 'uuid', 'date'].includes(type.kind) || /^varbinary/.test(declared),
    default: mariadb ? mariadbDefault(given, own?.default, type) : mysqlDefault(given, own?.default, charset),
    generated: generated ? (own?.generated ?? String(generated)) : undefined,
    autoIncrement: /auto_increment/.test(extra) || undefined,
    nextValue: /auto_increment/.test(extra) ? shown.nextValue : undefined,
    onUpdate: /on update (\S+)/i.exec(extra)?.[1],
    charset: charset === null ? undefined : String(charset),
    collation: collation === null ? undefined : String(collation),
  };
}

function toIndex(name: string, parts: Row[], shown: ShownTable): Index {
  const [, , nonUnique, , method] = parts[0];
  const names = parts.map((part) => part[3]);
  const unique = nonUnique === '0';
  let special = { FULLTEXT: 'full-text', SPATIAL: 'spatial' }[String(method)];
  if (names.includes(null)) special = 'expression';
  // A spatial index reports the size of its own keys as a prefix.
  const prefixLengths = parts.map((part) => (part[6] === null || method === 'SPATIAL' ? null : Number(part[6])));
  return {
    ...{ name, unique, special },
    prefixLengths: prefixLengths.some((length) => length !== null) ? prefixLengths : undefined,
    expression: special === 'expression' ? shown.indexParts.get(name) : undefined,
    columns: names.slice(0, [...names, null].indexOf(null)).map(String),
    descending: parts.map((part) => part[5] === 'D'),
  };
}

/** The tables of one database, or some of them, each with what SHOW CREATE TABLE says. */
async function readTables(
  session: MysqlSession,
  database: string,
  home: string,
  only?: string[],
): Promise<{ table: Table; shown: ShownTable }[]> {
  const names = only ? ` AND table_name IN (${only.map(quoteText).join(', ')})` : '';
  const from = (view: string): string =>
    `FROM information_schema.${view} WHERE table_schema = ${quoteText(database)}${names}`;
  const listed = await session.query(
    `SELECT table_name, table_rows, engine, table_schema ${from('tables')} AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`,
  );
  const columns = await session.query(
    `SELECT table_name, column_name, column_type, is_nullable, extra, column_default, generation_expression,
       character_set_name, collation_name ${from('columns')} ORDER BY ordinal_position`,
  );
  const parts = await session.query(
    `SELECT table_name, index_name, non_unique, column_name, index_type, collation, sub_part
     ${from('statistics')} ORDER BY seq_in_index`,
  );
  const [columnsOf, partsOf] = [columns, parts].map((rows) => groupBy(rows, ([table]) => table));

  const tables: { table: Table; shown: ShownTable }[] = [];
  for (const [listedName, rows, engine] of listed.sort(([a], [b]) => (String(a) < String(b) ? -1 : 1))) {
    const name = String(listedName);
    if (name.startsWith(WORK_PREFIX)) continue;
    const id = tableId(database, name, home);
    const relation = `${quote(database)}.${quote(name)}`;
    const columnRows = columnsOf.get(name) ?? [];
    const charsets = new Map(columnRows.map((row) => [String(row[1]), String(row[7])]));
    const sql = await showCreateTable(session, relation);
    const shown = readCreateTable(await withExactColumns(session, { id, relation, sql, charsets }), name);
    const own = columnRows.map((row) => toColumn(row, shown, session.mariadb));
    // A system-versioned table's keys end in a column that is not listed.
    const visible = (partsOf.get(name) ?? []).filter(
      ([, , , column]) => column === null || own.some((known) => known.name === column),
    );
    const indexes = [...groupBy(visible, ([, index]) => String(index))].map(([index, rows]) =>
      toIndex(index, rows, shown),
    );
    indexes.sort((a, b) => (a.name < b.name ? -1 : 1));
    const primary = indexes.find((index) => index.name === 'PRIMARY');
    const table: Table = {
      id,
      schema: database,
      name,
      columns: own,
      primaryKey: primary?.columns ?? [],
      primaryKeyPrefixLengths: primary?.prefixLengths,
      indexes: indexes.filter((index) => index.name !== 'PRIMARY'),
      checks: shown.checks,
      pseudoKey: [pseudo('digest', { kind: 'text' }, 'digest'), pseudo('copy', { kind: 'integer', bits: 64 }, 'copy')],
      estimatedRows: Number(rows),
      foreign: shown.foreign || undefined,
      nonTransactional: !TRANSACTIONAL.test(String(engine)) || undefined,
    };
    if (session.side === 'source' && /WITH SYSTEM VERSIONING/.test(shown.definitions[0].options ?? '')) {
      session.context.warn(`${table.id} is system-versioned. Only its current rows are copied, not their history.`);
    }
    const partitioning = /PARTITION BY ([^\n]*)/.exec(shown.definitions[0].options ?? '');
    if (partitioning) table.partitioning = { expression: partitioning[1], partitions: [] };
    tables.push({ table, shown });
  }
  return tables;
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
  const spelled = (table: Table | undefined, names: string[]): string[] =>
    names.flatMap(
      (name) => table?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name ?? [],
    );
  for (const { table, shown } of found) {
    for (const link of shown.links) {
      const { parentSchema, parentName, ...rest } = link;
      const parent = idOf(link, table);
      const parentColumns = spelled(byId.get(parent), link.parentColumns);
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
