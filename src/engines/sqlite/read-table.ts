import type { Column, Schema, Table } from '../../model/schema.js';
import { isApplicationCollation } from './application-calls.js';
import { type ApplicationParts, findApplicationParts, noApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { readCreateTable, type TableText } from './create-table.js';
import { type Entry, folded, isFullText, isVirtual, moduleOf, optionOf, same } from './entries.js';
import { contentTable, findApplicationTokenizer } from './full-text.js';
import { readIndexes, type SqliteIndex } from './read-indexes.js';
import { estimateRows, keyHoldsNull, nextRowid, type RowidRange, readRowidRange } from './table-key.js';
import { affinityOf, describeType } from './types.js';

const ROWID_ALIASES = ['rowid', '_rowid_', 'oid'];

/** These facts are read once for all the tables. The maps go by the tables' names. */
export interface TableFacts {
  /** These are the numbers of rows that ANALYZE found. */
  statistics: Map<string, number>;
  counters: Map<string, bigint>;
  /** A load has just made these tables, and meant them to be like this. */
  created: Map<string, Table>;
  /** These are the CREATE INDEX statements, by their tables' folded names. */
  indexEntries: Map<string, Entry[]>;
  functions: Set<string>;
}

export interface DescribedTable {
  entry: Entry;
  table: Table;
  text: TableText;
  parts: ApplicationParts;
  /** The table cannot be queried as it is, since it calls for the application's collations or tokenizer. */
  needsStandIn: boolean;
  /** A portable copy has no place for these parts of the table. */
  objects: Schema['objects'];
}

/** A field is a row of pragma_table_xinfo. */
interface Field {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  /** This is the column's position in the primary key, from 1, or else 0. */
  pk: number;
}

/** FTS5 looks for its tokenizer only when it needs it, and the older modules as they open the table. */
function cannotBeOpened(entry: Entry, parts: ApplicationParts): boolean {
  return isFullText(entry) && parts.lost.length > 0 && moduleOf(entry) !== 'fts5';
}

function readFields(session: SqliteSession, entry: Entry, parts: ApplicationParts): Field[] {
  if (cannotBeOpened(entry, parts)) {
    const { columns } = contentTable(session, entry);
    return columns.map((name) => ({ name, type: '', notnull: 0, dflt_value: null, pk: 0 }));
  }
  // The language of an FTS4 row is kept in a hidden column.
  const language = isFullText(entry) ? optionOf(entry, 'LANGUAGEID')?.[2]?.value : undefined;
  const fields = session.records<Field & { hidden: number }>("SELECT * FROM pragma_table_xinfo(?, 'main')", entry.name);
  return fields.filter(({ name, hidden }) => hidden !== 1 || (language !== undefined && same(name, language)));
}

function rowidColumn(name: string): Column {
  return { name, type: { kind: 'integer', bits: 64 }, declared: 'INTEGER', nullable: false, exact: true };
}

/** Describes one table, from the pragmas and from the text of its CREATE TABLE. */
class TableReader {
  private readonly text: TableText;
  private readonly parts: ApplicationParts;
  private readonly allFields: Field[];
  private readonly allIndexes: SqliteIndex[];
  /** These two leave out the columns that only the application can compute, and the indexes on them. */
  private readonly fields: Field[];
  private readonly indexes: SqliteIndex[];
  private readonly key: Field[];
  private readonly hasRowid: boolean;
  /** The primary key is a lone INTEGER column, and so another name for the rowid. */
  private readonly keyIsRowid: boolean;
  /** A query reaches the rowid by this name. It is undefined if other columns have taken all of the rowid's names. */
  private readonly rowidName: string | undefined;

  constructor(
    private readonly session: SqliteSession,
    private readonly entry: Entry,
    private readonly facts: TableFacts,
  ) {
    const isOrdinary = !isVirtual(entry);
    this.text = readCreateTable(isOrdinary ? entry.sql : '', entry.name);
    this.allIndexes = isOrdinary ? readIndexes(session, entry.name) : [];
    this.parts = this.findParts();
    this.allFields = readFields(session, entry, this.parts);
    this.fields = this.allFields.filter(({ name }) => this.isReadable(name));
    this.indexes = this.allIndexes.filter(({ index }) => index.columns.every((name) => this.isReadable(name)));
    this.key = this.fields.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
    this.hasRowid = isOrdinary && !this.text.options.includes('WITHOUT ROWID');
    this.keyIsRowid = this.hasRowid && this.key.length === 1 && !this.indexes.some(({ isPrimary }) => isPrimary);
    this.rowidName = this.findRowidName();
  }

  read(): DescribedTable {
    const { entry, text, parts } = this;
    const table = this.describeTable();
    const objects = [...this.unportableParts(table), ...this.unreadableParts()];
    return { entry, table, text, parts, objects, needsStandIn: this.needsStandIn() };
  }

  private isReadable(column: string): boolean {
    return !this.parts.unreadable.has(folded(column));
  }

  private findParts(): ApplicationParts {
    const { entry, text, facts } = this;
    if (isFullText(entry)) return findApplicationTokenizer(entry);
    if (isVirtual(entry)) return noApplicationParts(entry);
    const indexEntries = facts.indexEntries.get(folded(entry.name)) ?? [];
    return findApplicationParts(entry, { indexes: this.allIndexes, indexEntries, text, functions: facts.functions });
  }

  private findRowidName(): string | undefined {
    const freeAlias = ROWID_ALIASES.find((alias) => !this.allFields.some(({ name }) => same(name, alias)));
    if (freeAlias !== undefined) return freeAlias;
    return this.keyIsRowid ? this.key[0].name : undefined;
  }

  private keyHoldsNull(): boolean {
    if (this.keyIsRowid) return false;
    const table = this.entry.name;
    const nullableColumns = this.key.filter(({ notnull }) => !notnull).map(({ name }) => name);
    return keyHoldsNull(this.session, { table, nullableColumns, meant: this.facts.created.get(table) });
  }

  /** The range gives a counter's next value, and an estimate of the rows where ANALYZE has left none. */
  private readRange(): RowidRange | undefined {
    const { session, entry, rowidName } = this;
    const isWanted = session.side === 'source' || this.text.autoIncrement || !this.facts.statistics.has(entry.name);
    if (!isWanted || !this.hasRowid || rowidName === undefined) return undefined;
    return readRowidRange(session, entry.name, rowidName);
  }

  private describeColumn(field: Field, nullsInKey: boolean): Column {
    const { text, parts } = this;
    const type = describeType(field.type);
    const affinity = affinityOf(field.type);
    const collation = text.collations.get(folded(field.name));
    const hasOneForm = type.kind === 'integer' || type.kind === 'bytes' || affinity === 'TEXT';
    return {
      name: field.name,
      type,
      declared: field.type,
      // A query could not name one of the application's collations.
      collation: collation === 'BINARY' || isApplicationCollation(collation) ? undefined : collation,
      nullable: !field.notnull && (field.pk === 0 || nullsInKey),
      exact: hasOneForm && (collation ?? 'BINARY') === 'BINARY',
      coercesNumbers: !['TEXT', 'BLOB'].includes(affinity) || undefined,
      default: field.dflt_value ?? undefined,
      generated: text.generated.get(folded(field.name)),
      generatedByApplication: parts.stored.has(folded(field.name)) || undefined,
    };
  }

  private markAsCounter(column: Column, range: RowidRange | undefined): void {
    column.autoIncrement = true;
    // Without AUTOINCREMENT there is no counter that a destination could be said to have kept or lost.
    if (this.text.autoIncrement || this.session.side === 'source') {
      column.nextValue = nextRowid(this.facts.counters.get(this.entry.name), range);
    }
  }

  private describeTable(): Table {
    const { entry, fields, key } = this;
    const nullsInKey = this.keyHoldsNull();
    const range = this.readRange();
    const columns = fields.map((field) => this.describeColumn(field, nullsInKey));
    if (this.keyIsRowid) this.markAsCounter(columns[fields.indexOf(key[0])], range);
    const rowid = rowidColumn(this.rowidName ?? 'rowid');
    const table: Table = {
      id: entry.name,
      schema: 'main',
      name: entry.name,
      columns,
      primaryKey: nullsInKey ? [] : key.map((field) => field.name),
      indexes: this.indexes.filter(({ isPrimary }) => !isPrimary || nullsInKey).map(({ index }) => index),
      checks: this.text.checks,
      pseudoKey: this.hasRowid || isVirtual(entry) ? [{ ...rowid, pseudo: 'position' }] : [],
      estimatedRows: this.facts.statistics.get(entry.name) ?? estimateRows(range),
    };
    if (isFullText(entry) || moduleOf(entry) === 'geopoly') {
      // Other tables find such a row by its rowid, so that is copied too.
      table.columns = [rowid, ...columns];
      table.primaryKey = [rowid.name];
    }
    return table;
  }

  private unportableParts(table: Table): Schema['objects'] {
    const { entry, text } = this;
    const objects = text.options.map((option) => ({ kind: `the ${option} of`, name: table.id }));
    if (isVirtual(entry)) {
      objects.push({ kind: isFullText(entry) ? 'the full-text index of' : 'the module of', name: table.id });
    }
    const collationOf = (column: string): string => text.collations.get(folded(column)) ?? 'BINARY';
    for (const { name } of table.columns) {
      if (collationOf(name) !== 'BINARY') objects.push({ kind: 'the collation of', name: `${table.id}.${name}` });
    }
    for (const { index, collations } of this.indexes) {
      const differs = index.columns.some((column, at) => ![collationOf(column), 'BINARY'].includes(collations[at]));
      if (differs && !index.special) objects.push({ kind: 'the collation of index', name: index.name });
    }
    return objects;
  }

  private unreadableParts(): Schema['objects'] {
    const table = this.entry.name;
    const columns = this.allFields.filter(({ name }) => !this.isReadable(name));
    const indexes = this.allIndexes.filter((index) => !this.indexes.includes(index));
    return [
      ...columns.map(({ name }) => ({
        kind: 'column that only the application can compute',
        name: `${table}.${name}`,
      })),
      ...indexes.map(({ index }) => ({ kind: 'index', name: `${index.name} on ${table}` })),
    ];
  }

  private needsStandIn(): boolean {
    if (cannotBeOpened(this.entry, this.parts) || this.parts.collated.size > 0) return true;
    return this.allIndexes.some(({ collations }) => collations.some(isApplicationCollation));
  }
}

/** Describes one table of the catalog, ordinary or virtual. */
export function readTable(session: SqliteSession, entry: Entry, facts: TableFacts): DescribedTable {
  return new TableReader(session, entry, facts).read();
}
