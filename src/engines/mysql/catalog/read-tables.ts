import { codeOf, SubsetError } from '../../../model/errors.js';
import { type Column, type Index, type Table, tableId } from '../../../model/schema.js';
import type { Row } from '../../../model/values.js';
import { groupBy } from '../../../util/group-by.js';
import { quote, quoteText } from '../quoter.js';
import type { Excluded } from '../read/excluded.js';
import type { MysqlSession } from '../session.js';
import { withExactColumns } from './exact-columns.js';
import { parseCreateTable, type ShownTable } from './parse-create-table.js';
import { showCreateTable } from './show-create.js';
import { toColumn } from './to-column.js';
import { WORK_PREFIX } from './work-prefix.js';

const TRANSACTIONAL = /^(InnoDB|RocksDB|TokuDB|ndbcluster)$/i;
/** This is a table together with what SHOW CREATE TABLE says of it. */
export interface FoundTable {
  table: Table;
  shown: ShownTable;
}

/** These are the rows that information_schema has for one table. */
interface ListedTable {
  id: string;
  database: string;
  name: string;
  estimatedRows: number;
  engine: string;
  columnRows: Row[];
  indexRows: Row[];
}

interface TableFilter {
  database: string;
  /** The tables of this database have ids without a qualifier. */
  defaultDatabase: string;
  /** Only the tables with these names are read. By default all are. */
  only?: string[];
  /** An excluded table is passed over if its definition may not be read. */
  excluded?: Excluded;
}

function pseudoColumn(kind: 'digest' | 'copy', type: Column['type']): Column {
  return { name: kind, type, pseudo: kind, declared: '', nullable: false, exact: true };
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
    name,
    unique,
    special,
    prefixLengths: prefixLengths.some((length) => length !== null) ? prefixLengths : undefined,
    expression: special === 'expression' ? shown.indexParts.get(name) : undefined,
    columns: names.slice(0, [...names, null].indexOf(null)).map(String),
    descending: parts.map((part) => part[5] === 'D'),
  };
}

function toIndexes(rows: Row[], columns: Column[], shown: ShownTable): Index[] {
  // A system-versioned table's keys end in a column that is not listed.
  const visible = rows.filter(([, , , column]) => column === null || columns.some(({ name }) => name === column));
  const partsByIndex = groupBy(visible, ([, index]) => String(index));
  const indexes = [...partsByIndex].map(([name, parts]) => toIndex(name, parts, shown));
  return indexes.sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function listTables(
  session: MysqlSession,
  { database, defaultDatabase, only }: TableFilter,
): Promise<ListedTable[]> {
  const names = only ? ` AND table_name IN (${only.map(quoteText).join(', ')})` : '';
  const from = (view: string): string =>
    `FROM information_schema.${view} WHERE table_schema = ${quoteText(database)}${names}`;
  const tables = await session.query(
    `SELECT table_name, table_rows, engine, table_schema ${from('tables')} AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`,
  );
  const columns = await session.query(
    `SELECT table_name, column_name, column_type, is_nullable, extra, column_default, generation_expression,
       character_set_name, collation_name ${from('columns')} ORDER BY ordinal_position`,
  );
  const indexParts = await session.query(
    `SELECT table_name, index_name, non_unique, column_name, index_type, collation, sub_part
     ${from('statistics')} ORDER BY seq_in_index`,
  );
  const columnsByTable = groupBy(columns, ([table]) => table);
  const indexPartsByTable = groupBy(indexParts, ([table]) => table);
  const listed = tables.map(([name, rows, engine]) => ({
    id: tableId(database, String(name), defaultDatabase),
    database,
    name: String(name),
    estimatedRows: Number(rows),
    engine: String(engine),
    columnRows: columnsByTable.get(name) ?? [],
    indexRows: indexPartsByTable.get(name) ?? [],
  }));
  return listed.filter(({ name }) => !name.startsWith(WORK_PREFIX)).sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function readTable(session: MysqlSession, listed: ListedTable): Promise<FoundTable> {
  const { id, database, name, columnRows } = listed;
  const relation = `${quote(database)}.${quote(name)}`;
  const charsets = new Map(columnRows.map((row) => [String(row[1]), String(row[7])]));
  const sql = await showCreateTable(session, relation);
  const shown = parseCreateTable(await withExactColumns(session, { id, relation, sql, charsets }), name);
  const columns = columnRows.map((row) => toColumn(row, shown, session.mariadb));
  const indexes = toIndexes(listed.indexRows, columns, shown);
  const primary = indexes.find((index) => index.name === 'PRIMARY');
  const table: Table = {
    id,
    schema: database,
    name,
    columns,
    primaryKey: primary?.columns ?? [],
    primaryKeyPrefixLengths: primary?.prefixLengths,
    indexes: indexes.filter((index) => index.name !== 'PRIMARY'),
    checks: shown.checks,
    pseudoKey: [pseudoColumn('digest', { kind: 'text' }), pseudoColumn('copy', { kind: 'integer', bits: 64 })],
    estimatedRows: listed.estimatedRows,
    foreign: shown.foreign || undefined,
    nonTransactional: !TRANSACTIONAL.test(listed.engine) || undefined,
  };
  const options = shown.definitions[0].options ?? '';
  if (session.side === 'source' && /WITH SYSTEM VERSIONING/.test(options)) {
    session.context.warn(`${id} is system-versioned. Only its current rows are copied, not their history.`);
  }
  const partitioning = /PARTITION BY ([^\n]*)/.exec(options);
  if (partitioning) table.partitioning = { expression: partitioning[1], partitions: [] };
  return { table, shown };
}

/** Reads the tables of one database in the order of their names, without the work tables of a load. */
export async function readTables(session: MysqlSession, filter: TableFilter): Promise<FoundTable[]> {
  const found: FoundTable[] = [];
  for (const listed of await listTables(session, filter)) {
    try {
      found.push(await readTable(session, listed));
    } catch (error) {
      // A grant on some columns has the table listed, but does not show its definition.
      if (session.side !== 'source' || codeOf(error) !== 'ER_TABLEACCESS_DENIED_ERROR') throw error;
      if (filter.excluded?.hasTable({ schema: listed.database, name: listed.name })) continue;
      const grant = `GRANT SELECT ON ${quote(listed.database)}.${quote(listed.name)}`;
      throw new SubsetError(
        `The source's user may read only parts of ${listed.id}. Ask for ${grant}, or list it in excluded_tables.`,
      );
    }
  }
  return found;
}
