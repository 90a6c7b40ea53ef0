import type { Blueprint, Definition, Engine, PortableSchema, Speller } from '../../model/engine.js';
import { describeLink, type Link } from '../../model/link.js';
import { groupBy } from '../../model/order.js';
import { type Column, columnsNamed, type Index, type Table, uniqueKeys } from '../../model/schema.js';
import { checkItems, itemList, linkActions, linkClause, spell, type Vocabulary } from '../sql/ddl.js';
import { nameList } from '../sql/dialect.js';
import { quote, speller } from './speller.js';

/** Under these collations, keys that differ only in case or in trailing spaces stay apart. Each server reads one. */
const TABLE_OPTIONS =
  'ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */';
/** MariaDB's JSON is text, and MySQL's would round long numbers. */
const EXACT_JSON = '/*M!100207 json */ /*!80000 longtext */';
const INDEX_BYTES = 3072;

const vocabulary: Vocabulary = {
  now: (of, column) => {
    const precision = column && 'precision' in column.type ? column.type.precision : 0;
    return {
      timestamp: `CURRENT_TIMESTAMP(${precision})`,
      date: '(CURRENT_DATE)',
      time: `(CURRENT_TIME(${precision}))`,
    }[of];
  },
  uuid: '(UUID())',
  length: 'char_length',
};

/** MySQL stores an expression with backslash escapes, and then cannot open the table under NO_BACKSLASH_ESCAPES. */
const expressionSpeller: Speller = {
  ...speller,
  literal: (value, column) =>
    typeof value === 'string' && /['\\]/.test(value)
      ? `CONVERT(${speller.literal(Buffer.from(value))} USING utf8mb4)`
      : speller.literal(value, column),
};

const isLarge = ({ declared }: Column): boolean => /(text|blob|json)$/.test(declared);

function columnItem(column: Column, table: Table, schema: PortableSchema, counter?: Column): string {
  const declared = column.type.kind === 'json' && column.type.verbatim ? EXACT_JSON : column.declared;
  const item = `${quote(column.name)} ${declared}${column.nullable ? '' : ' NOT NULL'}`;
  const fallback = schema.defaults.get(column);
  if (column === counter) return `${item} AUTO_INCREMENT`;
  if (!fallback) return item;
  const value = spell(fallback, { table, column }, isLarge(column) ? expressionSpeller : speller, vocabulary);
  // MySQL 8 takes a default for a large column only as an expression.
  return `${item} DEFAULT ${isLarge(column) ? `(${value})` : value}`;
}

/** An index that is not unique can take the start of each long column. */
function indexItem(table: Table, { name, columns, unique, descending }: Index): string | undefined {
  const indexed = columnsNamed(table, columns);
  if (indexed.some((column) => column.declared === 'json')) return undefined;
  const share = Math.floor(INDEX_BYTES / 4 / columns.length);
  const parts = indexed.map((column, at) => {
    const long = isLarge(column) || (column.type.kind === 'text' && (column.type.length ?? 0) > share);
    return `${quote(column.name)}${long && !unique ? `(${Math.min(255, share)})` : ''}${descending?.[at] ? ' DESC' : ''}`;
  });
  return `${unique ? 'UNIQUE ' : ''}KEY ${quote(name)} (${parts.join(', ')})`;
}

export const define: Engine['define'] = (schema, links, leaveOut) => {
  const definitions: Definition[] = [];
  for (const table of schema.tables) {
    const own = { name: table.name, table: table.id };
    const counters = table.columns.filter((column) => column.autoIncrement);
    const counter = counters.find((column) => table.primaryKey.includes(column.name)) ?? counters[0];
    for (const other of counters) if (other !== counter) leaveOut(`the auto-increment of ${table.id}.${other.name}`);
    const items = table.columns.map((column) => columnItem(column, table, schema, counter));
    if (table.primaryKey.length > 0) items.push(`PRIMARY KEY (${nameList(speller, table.primaryKey)})`);
    if (counter && table.primaryKey[0] !== counter.name) items.push(`KEY _counter (${quote(counter.name)})`);
    definitions.push({ ...own, phase: 'table', kind: 'TABLE', sql: items.join(',\n  '), options: TABLE_OPTIONS });
    for (const sql of checkItems(table, schema, speller, vocabulary))
      definitions.push({ ...own, phase: 'table', kind: 'CHECK', sql });
    for (const index of table.indexes) {
      const sql = indexItem(table, index);
      if (sql) definitions.push({ ...own, phase: 'index', kind: 'INDEX', sql });
      else leaveOut(`index ${index.name} on ${table.id}`);
    }
  }
  for (const link of links) {
    const { onDelete, onUpdate, name } = link.key;
    const supported = (action: typeof onDelete): typeof onDelete =>
      action === 'SET DEFAULT' || (action === 'SET NULL' && link.columns.some((column) => !column.nullable))
        ? undefined
        : action;
    const key = { ...link.key, onDelete: supported(onDelete), onUpdate: supported(onUpdate) };
    if (key.onDelete !== onDelete || key.onUpdate !== onUpdate) leaveOut(`an action of ${describeLink(link)}`);
    if (link.key.deferral) leaveOut(`the deferral of ${describeLink(link)}`);
    definitions.push({
      phase: 'link',
      kind: 'LINK',
      name,
      table: link.child.id,
      sql: linkActions({ ...link, key }, false),
    });
  }
  return definitions;
};

/** Other engines let a link name its parent's key in any order. */
function inIndexOrder(link: Link): Link {
  const { parent, columns, parentColumns } = link;
  const names = parentColumns.map(({ name }) => name);
  const indexed = [parent.primaryKey, ...parent.indexes.map((index) => index.columns)];
  if (indexed.some((index) => names.every((name, at) => index[at] === name))) return link;
  const key = uniqueKeys(parent).find((it) => it.length === names.length && it.every((name) => names.includes(name)));
  if (!key) return link;
  const inOrder = (list: Column[]): Column[] => key.map((name) => list[names.indexOf(name)]);
  return { ...link, columns: inOrder(columns), parentColumns: inOrder(parentColumns) };
}

/** Puts a blueprint's pieces together, under whichever names its tables have for now. */
export class TableStatements {
  private readonly pieces: Map<string | undefined, Definition[]>;
  private readonly links: Map<Table, Link[]>;

  constructor(
    blueprint: Blueprint,
    private readonly nameOf: (table: Table) => string,
  ) {
    this.pieces = groupBy(blueprint.definitions, (definition) => definition.table);
    this.links = groupBy(blueprint.links, (link) => link.child);
  }

  items(table: Table, kind: 'CHECK' | 'INDEX'): string[] {
    return this.of(table, kind).map(({ sql }) => sql);
  }

  linkItems(table: Table, constraintName = (link: Link): string => link.key.name): string[] {
    return (this.links.get(table) ?? []).map((link) => {
      const actions = this.of(table, 'LINK').find(({ name }) => name === link.key.name)?.sql ?? '';
      return linkClause(inIndexOrder(link), speller, constraintName(link), this.nameOf(link.parent)) + actions;
    });
  }

  create(table: Table, moreItems: string[], prefix = 'CREATE TABLE'): string {
    const [{ sql, options }] = this.of(table, 'TABLE');
    return `${prefix} ${this.nameOf(table)} ${itemList([sql, ...moreItems])} ${options}`;
  }

  /** Nothing if there are no items. */
  add(table: Table, items: string[]): string[] {
    return items.length === 0
      ? []
      : [`ALTER TABLE ${this.nameOf(table)} ${items.map((item) => `ADD ${item}`).join(', ')}`];
  }

  private of(table: Table, kind: string): Definition[] {
    return (this.pieces.get(table.id) ?? []).filter((definition) => definition.kind === kind);
  }
}
