import { type Column, type Index, type Table, tableId } from '../../../model/schema.js';
import type { Row } from '../../../model/values.js';
import { groupBy } from '../../../util/group-by.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { withExactColumns } from './exact-columns.js';
import { parseCreateTable, type ShownTable } from './parse-create-table.js';
import { showCreateTable } from './show-create.js';
import { toColumn } from './to-column.js';
import { WORK_PREFIX } from './work-prefix.js';

const TRANSACTIONAL = /^(InnoDB|RocksDB|TokuDB|ndbcluster)$/i;
const pseudo = (name: string, type: Column['type'], kind: Column['pseudo']): Column => ({
  ...{ name, type, pseudo: kind },
  ...{ declared: '', nullable: false, exact: true },
});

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
export async function readTables(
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
    const shown = parseCreateTable(await withExactColumns(session, { id, relation, sql, charsets }), name);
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
