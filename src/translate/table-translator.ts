import type { PortableExpression, PortableSchema } from '../model/ddl.js';
import type { Engine } from '../model/engine.js';
import { type Column, columnsNamed, type Index, type Table } from '../model/schema.js';
import type { ColumnDemand } from './column-demands.js';
import { converterFor } from './converter.js';
import { Misfit } from './misfit.js';
import { NamePool } from './names.js';
import { readCheck } from './read-check.js';
import { readDefault } from './read-default.js';
import type { SchemaMapping } from './target-schema.js';

interface TranslatorOptions {
  from: Engine;
  to: Engine;
  demandOf(column: Column): ColumnDemand;
  /** These are the columns whose values are copied. */
  readColumns: Set<Column>;
}

/** Describes the source's tables in another engine's terms, and lists what does not translate. */
export class TableTranslator {
  readonly schema: PortableSchema = { tables: [], defaults: new Map(), checks: new Map() };
  readonly mapping: SchemaMapping = { tables: new Map(), columns: new Map() };
  readonly leftOut: string[] = [];
  /** Tables, indexes and constraints share one pool, as some engine keeps each pair of them in one namespace. */
  readonly names: NamePool;

  constructor(private readonly options: TranslatorOptions) {
    this.names = new NamePool(options.to);
  }

  add(source: Table, place: Pick<Table, 'schema' | 'name'>): void {
    const columns = this.translateColumns(source);
    const table: Table = {
      id: source.id,
      ...place,
      columns,
      indexes: this.translateIndexes(source),
      primaryKey: this.targetNames(source, source.primaryKey),
      checks: [],
      pseudoKey: [],
      estimatedRows: 0,
      primaryKeyPrefixLengths: source.primaryKeyPrefixLengths,
    };
    this.schema.tables.push(table);
    this.mapping.tables.set(source, table);
    this.addChecks(source, table);
    if (source.inherits?.length) this.leftOut.push(`the inheritance of ${source.id}`);
    if (source.partitioning) this.leftOut.push(`the partitioning of ${source.id}`);
  }

  private targetName(column: Column): string {
    return (this.mapping.columns.get(column) ?? column).name;
  }

  private targetNames(table: Table, names: string[]): string[] {
    return columnsNamed(table, names).map((column) => this.targetName(column));
  }

  private translateColumns(table: Table): Column[] {
    const { from, to, demandOf } = this.options;
    const types = to.retype(
      table.columns.map((column) => ({ ...demandOf(column), own: from === to ? column : undefined })),
    );
    const names = new NamePool(to);
    return table.columns.map((column, at) => {
      const { type, declared } = demandOf(column).like ?? types[at];
      return this.translateColumn(table, column, { type, declared, name: names.take(column.name) });
    });
  }

  private translateColumn(table: Table, source: Column, target: Pick<Column, 'name' | 'type' | 'declared'>): Column {
    const { leftOut } = this;
    const where = `${table.id}.${source.name}`;
    const column: Column = { ...target, nullable: source.nullable, exact: true };
    if (source.autoIncrement && target.type.kind === 'integer') {
      column.autoIncrement = true;
      column.nextValue = source.nextValue;
    } else if (source.default !== undefined) {
      const expression = this.translateDefault(source, column);
      if (!expression) leftOut.push(`the default of ${where}`);
      else if (expression.length > 0) this.schema.defaults.set(column, expression);
    }
    if (source.generated) leftOut.push(`the expression of ${where} (it becomes a plain column)`);
    if (source.onUpdate) leftOut.push(`the ON UPDATE of ${where}`);
    // A column that gets neither the source's values nor values of its own has to allow NULL.
    const fillsItself = this.schema.defaults.has(column) || column.autoIncrement;
    if (!this.options.readColumns.has(source) && !fillsItself) column.nullable = true;
    this.mapping.columns.set(source, column);
    return column;
  }

  /** Returns an empty expression for DEFAULT NULL, and undefined for a default that does not translate. */
  private translateDefault(source: Column, column: Column): PortableExpression | undefined {
    const { from, to } = this.options;
    const found = readDefault(source, from.name);
    if (!found || Array.isArray(found)) return found;
    if (found.value === null) return [];
    const text = String(found.value);
    const value = source.type.kind === 'boolean' && /^[01]$/.test(text) ? BigInt(text) : found.value;
    const convert = converterFor({ column: source, engine: from }, { column, engine: to }, { fromLiteral: true });
    const converted = convert ? convert(value) : value;
    return converted instanceof Misfit ? undefined : [{ kind: 'value', value: converted }];
  }

  private translateIndexes(table: Table): Index[] {
    const indexes: Index[] = [];
    for (const index of table.indexes) {
      if (index.special) {
        this.leftOut.push(`${index.special} index ${index.name} on ${table.id}`);
      } else {
        indexes.push({ ...index, name: this.names.take(index.name), columns: this.targetNames(table, index.columns) });
      }
    }
    return indexes;
  }

  private addChecks(source: Table, target: Table): void {
    const context = { table: source, engine: this.options.from, nameOf: (column: Column) => this.targetName(column) };
    const checks: { name: string; expression: PortableExpression; written: string }[] = [];
    for (const check of source.checks) {
      const expression = readCheck(check.expression, context);
      if (expression) checks.push({ name: this.names.take(check.name), expression, written: check.expression });
      else this.leftOut.push(`check ${check.name} on ${source.id}`);
    }
    this.schema.checks.set(target, checks);
  }
}
