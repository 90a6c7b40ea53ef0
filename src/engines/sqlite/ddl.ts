import type { CreatePlan, DdlStatement, PortableSchema } from '../../model/ddl.js';
import type { Engine } from '../../model/engine.js';
import type { Link } from '../../model/link.js';
import type { Column, Index, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import {
  checkItems,
  createIndex,
  itemList,
  linkActions,
  linkClause,
  type PortableFunctions,
  render,
} from '../sql/ddl.js';
import { nameList, singleQuote } from '../sql/dialect.js';
import { counterDefinitions, HIGHEST_ROWID } from './counters.js';
import { withoutLinks } from './create-table.js';
import { quoter } from './quoter.js';
import type { TextSwap } from './schema-edits.js';

const { quote } = quoter;
const hex = (bytes: number): string => `hex(randomblob(${bytes}))`;

const vocabulary: PortableFunctions = {
  now: (of) => `CURRENT_${of.toUpperCase()}`,
  uuid: `(lower(${hex(4)} || '-' || ${hex(2)} || '-4' || substr(${hex(2)}, 2) || '-a' || substr(${hex(2)}, 2) || '-' || ${hex(6)}))`,
  length: 'length',
  operand: ({ name, type }) => (type.kind === 'decimal' ? `CAST(${quote(name)} AS NUMERIC)` : quote(name)),
};

type LeaveOut = (what: string) => void;

interface DdlContext {
  schema: PortableSchema;
  leaveOut: LeaveOut;
}

/** Only a lone INTEGER PRIMARY KEY can count up by itself. */
function counterOf({ primaryKey, columns }: Table): Column | undefined {
  if (primaryKey.length !== 1) return undefined;
  return columns.find(
    ({ name, autoIncrement, declared }) => autoIncrement && name === primaryKey[0] && /^INTEGER$/i.test(declared),
  );
}

function columnItem(column: Column, table: Table, { schema, leaveOut }: DdlContext): string {
  const defaultValue = schema.defaults.get(column);
  let item = `${quote(column.name)} ${column.declared}`.trim() + (column.nullable ? '' : ' NOT NULL');
  if (column === counterOf(table)) return `${item} PRIMARY KEY AUTOINCREMENT`;
  if (column.autoIncrement) leaveOut(`the auto-increment of ${table.id}.${column.name}`);
  if (defaultValue) item += ` DEFAULT (${render(defaultValue, { table, column }, quoter, vocabulary)})`;
  // A plain value needs no parentheses.
  return item.replace(/DEFAULT \(('(?:[^']|'')*'|-?[\d.]+|CURRENT_\w+)\)$/, 'DEFAULT $1');
}

function linkItem(link: Link, leaveOut: LeaveOut): string {
  const { key } = link;
  const title = `link ${key.name} on ${link.child.id}`;
  if (key.matchFull && link.columns.length > 1) leaveOut(`the MATCH FULL of ${title}`);
  let actions = linkActions(link, true);
  if (key.onDeleteColumns) {
    // The plain action would clear the link's other columns too, so the delete is refused instead.
    leaveOut(`the ON DELETE ${key.onDelete} (${key.onDeleteColumns.join(', ')}) of ${title}`);
    actions = linkActions({ ...link, key: { ...key, onDelete: 'NO ACTION' } }, true);
  }
  return linkClause(link, quoter) + actions;
}

function createTable(table: Table, links: Link[], context: DdlContext): DdlStatement {
  const { schema, leaveOut } = context;
  const items = table.columns.map((column) => columnItem(column, table, context));
  if (table.primaryKey.length > 0 && !counterOf(table)) {
    items.push(`PRIMARY KEY (${nameList(quoter, table.primaryKey)})`);
  }
  if (table.primaryKeyPrefixLengths?.some(Boolean)) leaveOut(`the prefix lengths of the primary key of ${table.id}`);
  for (const { name, type } of table.columns) {
    if (type.kind === 'enum') items.push(`CHECK (${quote(name)} IN (${type.labels.map(singleQuote).join(', ')}))`);
  }
  items.push(...checkItems(table, schema, quoter, vocabulary));
  items.push(...links.map((link) => linkItem(link, leaveOut)));
  const sql = `CREATE TABLE ${quoter.tableName(table)} ${itemList(items)}`;
  return { phase: 'table', kind: 'table', name: table.name, table: table.id, sql };
}

function defineIndex(table: Table, index: Index, leaveOut: LeaveOut): DdlStatement {
  if (index.nullsNotDistinct) leaveOut(`the NULLS NOT DISTINCT of index ${index.name} on ${table.id}`);
  if (index.prefixLengths?.some(Boolean)) leaveOut(`the prefix lengths of index ${index.name} on ${table.id}`);
  return { phase: 'index', kind: 'index', name: table.name, table: table.id, sql: createIndex(table, index, quoter) };
}

function startCounter(table: Table, leaveOut: LeaveOut): DdlStatement[] {
  const counter = counterOf(table);
  if (counter?.nextValue === undefined) return [];
  const last = BigInt(counter.nextValue) - 1n;
  if (last >= HIGHEST_ROWID) {
    leaveOut(`the counter of ${table.id}.${counter.name}, which stands past the highest integer`);
    return [];
  }
  return last > 0n ? counterDefinitions(table, last) : [];
}

export const define: Engine['define'] = (schema, links, leaveOut) => {
  const linksOf = groupBy(links, (link) => link.child);
  return schema.tables.flatMap((table) => [
    createTable(table, linksOf.get(table) ?? [], { schema, leaveOut }),
    ...table.indexes.map((index) => defineIndex(table, index, leaveOut)),
    ...startCounter(table, leaveOut),
  ]);
};

/** Lists the tables whose `sql` leaves out what only their application can run. `options` has the whole statement. */
export function textsToRestore({ definitions, constraints }: CreatePlan): TextSwap[] {
  const fitted = (sql: string): string => (constraints ? sql : withoutLinks(sql));
  return definitions.flatMap(({ name, sql, options }) =>
    options === undefined ? [] : [{ name, plain: fitted(sql), whole: fitted(options) }],
  );
}

/** Returns a plan's statements for some phases. With `repeatable`, what exists already is skipped. */
export function statementsFor(createPlan: CreatePlan, phases: DdlStatement['phase'][], repeatable = false): string[] {
  return createPlan.definitions
    .filter(({ phase }) => phases.includes(phase))
    .map(({ phase, sql, optional }) => {
      const statement = phase === 'table' && !createPlan.constraints ? withoutLinks(sql) : sql;
      if (!repeatable && !optional) return statement;
      // SQLite stores each statement with these first words in this very form.
      return statement.replace(/^CREATE (UNIQUE |VIRTUAL )?\w+ /, '$&IF NOT EXISTS ');
    });
}
