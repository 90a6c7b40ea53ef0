import type { CreatePlan, DdlStatement, PortableSchema } from '../../model/ddl.js';
import type { Engine } from '../../model/engine.js';
import { describeLink, type Link } from '../../model/link.js';
import { type Column, columnsNamed, type Index, type Table } from '../../model/schema.js';
import { checkItems, linkActions, type PortableFunctions, render } from '../sql/ddl.js';
import { columnsClosedToChecks } from './ddl/closed-columns.js';
import { isLarge, KEY_BYTES, keyBytes } from './ddl/key-size.js';
import { expressionQuoter, quote, quoter } from './quoter.js';

/** Under these collations, keys that differ only in case or in trailing spaces stay apart. */
export const PORTABLE_COLLATIONS = { mysql: 'utf8mb4_0900_bin', mariadb: 'utf8mb4_nopad_bin' };
/** Each flavour reads one of the two comments. */
const TABLE_OPTIONS =
  'ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 ' +
  `/*M!100202 COLLATE=${PORTABLE_COLLATIONS.mariadb} */ /*!80017 COLLATE=${PORTABLE_COLLATIONS.mysql} */`;
/** MariaDB's JSON is text, and MySQL's would round long numbers. */
const EXACT_JSON = '/*M!100207 json */ /*!80000 longtext */';

type LeaveOut = (what: string) => void;

interface TableContext {
  table: Table;
  schema: PortableSchema;
  leaveOut: LeaveOut;
}

const vocabulary: PortableFunctions = {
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

function columnItem(column: Column, { table, schema }: TableContext, counter?: Column): string {
  const declared = column.type.kind === 'json' && column.type.verbatim ? EXACT_JSON : column.declared;
  const item = `${quote(column.name)} ${declared}${column.nullable ? '' : ' NOT NULL'}`;
  const fallback = schema.defaults.get(column);
  if (column === counter) return `${item} AUTO_INCREMENT`;
  if (!fallback) return item;
  const value = render(fallback, { table, column }, isLarge(column) ? expressionQuoter : quoter, vocabulary);
  // MySQL 8 takes a default for a large column only as an expression.
  return `${item} DEFAULT ${isLarge(column) ? `(${value})` : value}`;
}

type Key = Pick<Index, 'columns' | 'descending' | 'prefixLengths'>;

/**
 * Returns the length of each part's prefix. A prefix is dropped if it covers its whole column, or is not on text or
 * bytes.
 */
function prefixesOf(table: Table, { columns, prefixLengths }: Key): (number | undefined)[] {
  return columnsNamed(table, columns).map((column, at) => {
    const prefix = prefixLengths?.[at] ?? undefined;
    return prefix && keyBytes(column, prefix) < keyBytes(column) ? prefix : undefined;
  });
}

function isTooLong(table: Table, key: Key): boolean {
  const prefixes = prefixesOf(table, key);
  const sizes = columnsNamed(table, key.columns).map((column, at) => keyBytes(column, prefixes[at]));
  return sizes.reduce((sum, bytes) => sum + bytes, 0) > KEY_BYTES;
}

/** Returns the key cut down to `most` characters of each long column, so that it fits. */
function shortened(table: Table, key: Key, most: number): Key {
  const share = Math.floor(KEY_BYTES / 4 / key.columns.length);
  const prefixes = prefixesOf(table, key);
  const prefixLengths = columnsNamed(table, key.columns).map((column, at) =>
    keyBytes(column, prefixes[at]) > share * 4 ? Math.min(most, share) : (prefixes[at] ?? null),
  );
  return { ...key, prefixLengths };
}

function keyParts(table: Table, key: Key): string {
  const prefixes = prefixesOf(table, key);
  const parts = key.columns.map(
    (name, at) => `${quote(name)}${prefixes[at] ? `(${prefixes[at]})` : ''}${key.descending?.[at] ? ' DESC' : ''}`,
  );
  return `(${parts.join(', ')})`;
}

function primaryKeyItem(table: Table, leaveOut: LeaveOut): string {
  const key = { columns: table.primaryKey, prefixLengths: table.primaryKeyPrefixLengths };
  if (!isTooLong(table, key)) return `PRIMARY KEY ${keyParts(table, key)}`;
  leaveOut(`the full length of the primary key of ${table.id}, which now takes the start of its long columns`);
  return `PRIMARY KEY ${keyParts(table, shortened(table, key, KEY_BYTES))}`;
}

/** A long index takes the start of each long column, unless it is unique: then it takes a hash of the whole. */
function indexItem(table: Table, index: Index, leaveOut: LeaveOut): string | undefined {
  const label = `index ${index.name} on ${table.id}`;
  const columns = columnsNamed(table, index.columns);
  if (columns.some((column) => column.declared === 'json')) {
    leaveOut(label);
    return undefined;
  }
  if (index.nullsNotDistinct && columns.some((column) => column.nullable)) {
    leaveOut(`NULLS NOT DISTINCT of ${label}`);
  }
  const head = `${index.unique ? 'UNIQUE ' : ''}KEY ${quote(index.name)}`;
  if (!isTooLong(table, index)) return `${head} ${keyParts(table, index)}`;
  if (index.unique) return `${head} ${keyParts(table, index)} USING HASH`;
  return `${head} ${keyParts(table, shortened(table, index, 255))}`;
}

function tableBody(context: TableContext): Pick<DdlStatement, 'sql' | 'options'> {
  const { table, leaveOut } = context;
  const counters = table.columns.filter((column) => column.autoIncrement);
  const counter = counters.find((column) => table.primaryKey.includes(column.name)) ?? counters[0];
  for (const other of counters) if (other !== counter) leaveOut(`the auto-increment of ${table.id}.${other.name}`);
  const items = table.columns.map((column) => columnItem(column, context, counter));
  if (table.primaryKey.length > 0) items.push(primaryKeyItem(table, leaveOut));
  if (counter && table.primaryKey[0] !== counter.name) items.push(`KEY _counter (${quote(counter.name)})`);
  const start = BigInt(counter?.nextValue ?? 1);
  return { sql: items.join(',\n  '), options: start > 1 ? `AUTO_INCREMENT=${start} ${TABLE_OPTIONS}` : TABLE_OPTIONS };
}

function allowedChecks({ table, schema, leaveOut }: TableContext, links: Link[]): string[] {
  const closed = columnsClosedToChecks(table, links);
  const checks = (schema.checks.get(table) ?? []).filter(({ name, expression }) => {
    const isRefused = expression.some((part) => part.kind === 'column' && closed.includes(part.text));
    if (isRefused) leaveOut(`check ${name} on ${table.id}, as an auto-increment or a link's action sets its column`);
    return !isRefused;
  });
  return checkItems(table, { ...schema, checks: new Map([[table, checks]]) }, quoter, vocabulary);
}

/** Returns the link with only those actions that MySQL has. */
function supportedLink(link: Link, leaveOut: LeaveOut): Link {
  const { onDelete, onUpdate, onDeleteColumns, deferral, matchFull } = link.key;
  const supported = (action: typeof onDelete): typeof onDelete =>
    action === 'SET DEFAULT' || (action === 'SET NULL' && link.columns.some((column) => !column.nullable))
      ? undefined
      : action;
  // MySQL would set all the link's columns to NULL, and not just those that are named.
  const setsSome = onDeleteColumns !== undefined && onDeleteColumns.length < link.columns.length;
  const key = {
    ...link.key,
    onDelete: setsSome ? undefined : supported(onDelete),
    onUpdate: supported(onUpdate),
    onDeleteColumns: undefined,
    matchFull: undefined,
  };
  if (key.onDelete !== onDelete || key.onUpdate !== onUpdate) leaveOut(`an action of ${describeLink(link)}`);
  if (deferral) leaveOut(`the deferral of ${describeLink(link)}`);
  if (matchFull && link.columns.length > 1) leaveOut(`MATCH FULL of ${describeLink(link)}`);
  return { ...link, key };
}

/** Tells whether `define` wrote the plan's tables, as it does for `"schema": "portable"`. */
export function isPortable({ definitions }: CreatePlan): boolean {
  return definitions.some(({ options }) => options?.endsWith(TABLE_OPTIONS));
}

/** Writes the DDL of a portable schema, and reports to `leaveOut` what MySQL cannot have. */
export const define: Engine['define'] = (schema, allLinks, leaveOut) => {
  const definitions: DdlStatement[] = [];
  const links = allLinks.map((link) => supportedLink(link, leaveOut));
  for (const table of schema.tables) {
    const context = { table, schema, leaveOut };
    const own = { name: table.name, table: table.id };
    definitions.push({ ...own, phase: 'table', kind: 'TABLE', ...tableBody(context) });
    for (const sql of allowedChecks(context, links)) {
      definitions.push({ ...own, phase: 'table', kind: 'CHECK', sql });
    }
    for (const index of table.indexes) {
      const sql = indexItem(table, index, leaveOut);
      if (sql) definitions.push({ ...own, phase: 'index', kind: 'INDEX', sql });
    }
  }
  for (const link of links) {
    const sql = linkActions(link, false);
    definitions.push({ phase: 'link', kind: 'LINK', name: link.key.name, table: link.child.id, sql });
  }
  return definitions;
};
