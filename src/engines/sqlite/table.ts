import type { Column, Schema, Table } from '../../model/schema.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import { isApplicationCollation } from './application-calls.js';
import { type ApplicationParts, findApplicationParts, noApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { HIGHEST_ROWID } from './counters.js';
import { readCreateTable, type TableText } from './create-table.js';
import { type Entry, folded, isFullText, isVirtual, moduleOf, optionOf, same } from './entries.js';
import { contentTable, findApplicationTokenizer } from './full-text.js';
import { readIndexes, type SqliteIndex } from './indexes.js';
import { affinityOf, describeType } from './types.js';

/** What is read once for all the tables, by their names. */
export interface TableFacts {
  /** The numbers of rows that ANALYZE found. */
  statistics: Map<string, number>;
  counters: Map<string, bigint>;
  /** The tables that a load has just made, as it meant them. */
  created: Map<string, Table>;
  /** The CREATE INDEX statements, by their tables' folded names. */
  indexEntries: Map<string, Entry[]>;
  functions: Set<string>;
}

export interface DescribedTable {
  entry: Entry;
  table: Table;
  text: TableText;
  parts: ApplicationParts;
  /** A query needs a stand-in for it, as the table itself calls for the application's collations or tokenizer. */
  isObstructed: boolean;
  /** The parts of it that a portable copy has no place for. */
  objects: Schema['objects'];
}

interface Field {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  pk: number;
}

interface RowidRange {
  lowest: bigint;
  highest: bigint;
}

function readRowidRange(session: SqliteSession, table: string, rowid: string): RowidRange | undefined {
  const bound = (which: string): string => `(SELECT CAST(${which}(${rowid}) AS TEXT) FROM main.${quote(table)})`;
  const [{ lowest, highest }] = session.records<{ lowest: string | null; highest: string | null }>(
    `SELECT ${bound('min')} AS lowest, ${bound('max')} AS highest`,
  );
  return lowest && highest ? { lowest: BigInt(lowest), highest: BigInt(highest) } : undefined;
}

function estimateRows(range: RowidRange | undefined): number {
  const span = range ? Number(range.highest - range.lowest) + 1 : 0;
  // Sparse ids say nothing of the number of rows.
  return span < 2 ** 32 ? span : 0;
}

function nextRowid(counter = 0n, range?: RowidRange): string | undefined {
  const last = range && range.highest > counter ? range.highest : counter;
  return last < HIGHEST_ROWID ? String(last + 1n) : undefined;
}

/** A primary key may hold NULLs unless it says otherwise, and then it does not tell the rows apart. */
function keyHoldsNull(session: SqliteSession, table: string, key: Field[], facts: TableFacts): boolean {
  const unsure = key.filter(({ notnull }) => !notnull).map(({ name }) => `${quote(name)} IS NULL`);
  if (unsure.length === 0) return false;
  // A copy is described as its source was, whichever of the rows it got.
  const meant = facts.created.get(table);
  if (meant) return meant.primaryKey.length === 0;
  return session.records(`SELECT 1 FROM main.${quote(table)} WHERE ${unsure.join(' OR ')} LIMIT 1`).length > 0;
}

function describeColumn(field: Field, text: TableText, parts: ApplicationParts, holdsNull: boolean): Column {
  const type = describeType(field.type);
  const affinity = affinityOf(field.type);
  const collation = text.collations.get(folded(field.name));
  const stable = type.kind === 'integer' || type.kind === 'bytes' || affinity === 'TEXT';
  return {
    name: field.name,
    type,
    declared: field.type,
    // A query could not name one of the application's collations.
    collation: collation === 'BINARY' || isApplicationCollation(collation) ? undefined : collation,
    nullable: !field.notnull && (field.pk === 0 || holdsNull),
    exact: stable && (collation ?? 'BINARY') === 'BINARY',
    coercesNumbers: !['TEXT', 'BLOB'].includes(affinity) || undefined,
    default: field.dflt_value ?? undefined,
    generated: text.generated.get(folded(field.name)),
    generatedByApplication: parts.stored.has(folded(field.name)) || undefined,
  };
}

function unportableParts(entry: Entry, table: Table, text: TableText, indexes: SqliteIndex[]): Schema['objects'] {
  const objects = text.options.map((option) => ({ kind: `the ${option} of`, name: table.id }));
  if (isVirtual(entry)) {
    objects.push({ kind: isFullText(entry) ? 'the full-text index of' : 'the module of', name: table.id });
  }
  const collationOf = (column: string): string => text.collations.get(folded(column)) ?? 'BINARY';
  for (const { name } of table.columns) {
    if (collationOf(name) !== 'BINARY') objects.push({ kind: 'the collation of', name: `${table.id}.${name}` });
  }
  for (const { index, collations } of indexes) {
    const differs = index.columns.some((column, at) => ![collationOf(column), 'BINARY'].includes(collations[at]));
    if (differs && !index.special) objects.push({ kind: 'the collation of index', name: index.name });
  }
  return objects;
}

function partsOf(entry: Entry, text: TableText, indexes: SqliteIndex[], facts: TableFacts): ApplicationParts {
  if (isVirtual(entry)) return isFullText(entry) ? findApplicationTokenizer(entry) : noApplicationParts(entry);
  return findApplicationParts(entry, {
    indexes,
    indexEntries: facts.indexEntries.get(folded(entry.name)) ?? [],
    text,
    functions: facts.functions,
  });
}

/** FTS5 looks for its tokenizer only when it needs it, and the older modules as they open the table. */
function cannotBeOpened(entry: Entry, parts: ApplicationParts): boolean {
  return isFullText(entry) && parts.lost.length > 0 && moduleOf(entry) !== 'fts5';
}

function readFields(session: SqliteSession, entry: Entry, parts: ApplicationParts): Field[] {
  if (cannotBeOpened(entry, parts)) {
    return contentTable(session, entry).columns.map((name) => ({
      name,
      type: '',
      notnull: 0,
      dflt_value: null,
      pk: 0,
    }));
  }
  // The language of an FTS4 row is kept in a hidden column.
  const language = isFullText(entry) ? optionOf(entry, 'LANGUAGEID')?.[2]?.value : undefined;
  const fields = session.records<Field & { hidden: number }>("SELECT * FROM pragma_table_xinfo(?, 'main')", entry.name);
  return fields.filter(({ name, hidden }) => hidden !== 1 || (language !== undefined && same(name, language)));
}

/** One table of the catalog, ordinary or virtual. */
export function readTable(session: SqliteSession, entry: Entry, facts: TableFacts): DescribedTable {
  const { name } = entry;
  const text = readCreateTable(isVirtual(entry) ? '' : entry.sql, name);
  const allIndexes = isVirtual(entry) ? [] : readIndexes(session, name);
  const parts = partsOf(entry, text, allIndexes, facts);
  const allFields = readFields(session, entry, parts);
  const isReadable = (column: string): boolean => !parts.unreadable.has(folded(column));
  const fields = allFields.filter((field) => isReadable(field.name));
  const indexes = allIndexes.filter(({ index }) => index.columns.every(isReadable));
  const key = fields.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const hasRowid = !isVirtual(entry) && !text.options.includes('WITHOUT ROWID');
  const keyIsRowid = hasRowid && key.length === 1 && !indexes.some(({ isPrimary }) => isPrimary);
  const holdsNull = !keyIsRowid && keyHoldsNull(session, name, key, facts);
  const columns = fields.map((field) => describeColumn(field, text, parts, holdsNull));

  const freeAlias = ['rowid', '_rowid_', 'oid'].find((alias) => !allFields.some((field) => same(field.name, alias)));
  const rowid = freeAlias ?? (keyIsRowid ? key[0].name : 'rowid');
  const wantsRange = session.side === 'source' || text.autoIncrement || !facts.statistics.has(name);
  const range =
    wantsRange && hasRowid && (freeAlias || keyIsRowid) ? readRowidRange(session, name, quote(rowid)) : undefined;
  if (keyIsRowid) {
    const column = columns[fields.indexOf(key[0])];
    column.autoIncrement = true;
    // Without AUTOINCREMENT there is no counter that a destination could be said to have kept or lost.
    if (text.autoIncrement || session.side === 'source') column.nextValue = nextRowid(facts.counters.get(name), range);
  }

  const position: Column = {
    name: rowid,
    type: { kind: 'integer', bits: 64 },
    declared: 'INTEGER',
    nullable: false,
    exact: true,
  };
  const table: Table = {
    id: name,
    schema: 'main',
    name,
    columns,
    primaryKey: holdsNull ? [] : key.map((field) => field.name),
    indexes: indexes.filter(({ isPrimary }) => !isPrimary || holdsNull).map(({ index }) => index),
    checks: text.checks,
    pseudoKey: hasRowid || isVirtual(entry) ? [{ ...position, pseudo: 'position' }] : [],
    estimatedRows: facts.statistics.get(name) ?? estimateRows(range),
  };
  if (isFullText(entry) || moduleOf(entry) === 'geopoly') {
    // Other tables find such a row by its rowid, so that is copied too.
    table.columns = [position, ...columns];
    table.primaryKey = [rowid];
  }
  const objects = unportableParts(entry, table, text, indexes);
  for (const field of allFields.filter((one) => !isReadable(one.name))) {
    objects.push({ kind: 'column that only the application can compute', name: `${name}.${field.name}` });
  }
  for (const { index } of allIndexes.filter((one) => !indexes.includes(one))) {
    objects.push({ kind: 'index', name: `${index.name} on ${name}` });
  }
  const isObstructed =
    cannotBeOpened(entry, parts) ||
    parts.collated.size > 0 ||
    allIndexes.some(({ collations }) => collations.some(isApplicationCollation));
  return { entry, table, text, parts, objects, isObstructed };
}
