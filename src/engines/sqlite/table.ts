import type { Column, Schema, Table } from '../../model/schema.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import type { SqliteSession } from './connect.js';
import { HIGHEST_ROWID } from './counters.js';
import { readCreateTable, type TableText } from './create-table.js';
import { type Entry, folded, isFullText, isVirtual, same } from './entries.js';
import { readIndexes, type SqliteIndex } from './indexes.js';
import { affinityOf, describeType } from './types.js';

/** What is read once for all the tables, by their names. */
export interface TableFacts {
  /** The numbers of rows that ANALYZE found. */
  statistics: Map<string, number>;
  counters: Map<string, bigint>;
  /** The tables that a load has just made, as it meant them. */
  created: Map<string, Table>;
}

export interface DescribedTable {
  table: Table;
  text: TableText;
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

function describeColumn(field: Field, text: TableText, holdsNull: boolean): Column {
  const type = describeType(field.type);
  const affinity = affinityOf(field.type);
  const collation = text.collations.get(folded(field.name));
  const stable = type.kind === 'integer' || type.kind === 'bytes' || affinity === 'TEXT';
  return {
    name: field.name,
    type,
    declared: field.type,
    collation,
    nullable: !field.notnull && (field.pk === 0 || holdsNull),
    exact: stable && (collation ?? 'BINARY') === 'BINARY',
    coercesNumbers: !['TEXT', 'BLOB'].includes(affinity) || undefined,
    default: field.dflt_value ?? undefined,
    generated: text.generated.get(folded(field.name)),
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

/** One table of the catalog, ordinary or virtual. */
export function readTable(session: SqliteSession, entry: Entry, facts: TableFacts): DescribedTable {
  const { name } = entry;
  const text = readCreateTable(isVirtual(entry) ? '' : entry.sql, name);
  const fields = session.records<Field>("SELECT * FROM pragma_table_xinfo(?, 'main') WHERE hidden <> 1", name);
  const indexes = readIndexes(session, name);
  const key = fields.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const hasRowid = !isVirtual(entry) && !text.options.includes('WITHOUT ROWID');
  const keyIsRowid = hasRowid && key.length === 1 && !indexes.some(({ isPrimary }) => isPrimary);
  const holdsNull = !keyIsRowid && keyHoldsNull(session, name, key, facts);
  const columns = fields.map((field) => describeColumn(field, text, holdsNull));

  const freeAlias = ['rowid', '_rowid_', 'oid'].find((alias) => !fields.some((field) => same(field.name, alias)));
  const rowid = freeAlias ?? (keyIsRowid ? key[0].name : 'rowid');
  const range = hasRowid && (freeAlias || keyIsRowid) ? readRowidRange(session, name, quote(rowid)) : undefined;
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
  if (isFullText(entry)) {
    // Other tables find a full-text row by its rowid, so that is copied too.
    table.columns = [position, ...columns];
    table.primaryKey = [rowid];
  }
  return { table, text, objects: unportableParts(entry, table, text, indexes) };
}
