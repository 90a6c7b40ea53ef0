import type { Context } from '../model/context.js';
import type { PortableExpression, PortableSchema } from '../model/ddl.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import { type Column, columnsNamed, type Table, uniqueKeys } from '../model/schema.js';
import { groupBy } from '../util/group-by.js';
import { demandsOf } from './column-demands.js';
import { converterFor } from './converter.js';
import { readCheck, readDefault } from './expressions.js';
import { Misfit } from './misfit.js';
import { NamePool, placeTables } from './names.js';
import { carryLinks, type SchemaMapping, type TargetSchema } from './target-schema.js';

/** Builds the source's schema in another engine's terms, and lists what does not translate. */
class Translator {
  readonly schema: PortableSchema = { tables: [], defaults: new Map(), checks: new Map() };
  readonly mapping: SchemaMapping = { tables: new Map(), columns: new Map() };
  readonly leftOut: string[] = [];
  /** Tables, indexes and constraints share one pool, as some engine keeps each pair of them in one namespace. */
  readonly names: NamePool;

  constructor(
    private readonly from: Engine,
    private readonly to: Engine,
    private readonly demands: ReturnType<typeof demandsOf>,
    private readonly read: Set<Column>,
  ) {
    this.names = new NamePool(to);
  }

  add(source: Table, place: Pick<Table, 'schema' | 'name'>): void {
    const { from, to, leftOut } = this;
    const own = (column: Column): Column | undefined => (from === to ? column : undefined);
    const types = to.retype(source.columns.map((column) => ({ ...this.demands(column), own: own(column) })));
    const columnNames = new NamePool(to);
    const columns = source.columns.map((column, at) => {
      const { type, declared } = this.demands(column).like ?? types[at];
      return this.addColumn(source, column, { type, declared, name: columnNames.take(column.name) });
    });
    const nameOf = (column: Column): string => columns[source.columns.indexOf(column)].name;
    const renamed = (names: string[]): string[] => columnsNamed(source, names).map(nameOf);

    const indexes = source.indexes.flatMap((index) => {
      if (!index.special) return [{ ...index, name: this.names.take(index.name), columns: renamed(index.columns) }];
      leftOut.push(`${index.special} index ${index.name} on ${source.id}`);
      return [];
    });
    const table: Table = {
      ...{ id: source.id, ...place, columns, indexes },
      ...{ primaryKey: renamed(source.primaryKey), checks: [], pseudoKey: [], estimatedRows: 0 },
      primaryKeyPrefixLengths: source.primaryKeyPrefixLengths,
    };
    const checks = source.checks.flatMap(({ name, expression: sql }) => {
      const expression = readCheck(sql, source, from.name, nameOf);
      if (!expression) leftOut.push(`check ${name} on ${source.id}`);
      return expression ? [{ name: this.names.take(name), expression }] : [];
    });
    if (source.inherits?.length) leftOut.push(`the inheritance of ${source.id}`);
    if (source.partitioning) leftOut.push(`the partitioning of ${source.id}`);
    this.schema.tables.push(table);
    this.schema.checks.set(table, checks);
    this.mapping.tables.set(source, table);
  }

  private addColumn(table: Table, source: Column, shape: Pick<Column, 'name' | 'type' | 'declared'>): Column {
    const { leftOut } = this;
    const where = `${table.id}.${source.name}`;
    const column: Column = { ...shape, nullable: source.nullable, exact: true };
    if (source.autoIncrement && shape.type.kind === 'integer') {
      column.autoIncrement = true;
      column.nextValue = source.nextValue;
    } else if (source.default !== undefined) {
      const fallback = this.translateDefault(source, column);
      if (!fallback) leftOut.push(`the default of ${where}`);
      else if (fallback.length > 0) this.schema.defaults.set(column, fallback);
    }
    if (source.generated) leftOut.push(`the expression of ${where} (it becomes a plain column)`);
    if (source.onUpdate) leftOut.push(`the ON UPDATE of ${where}`);
    // A column that is not read has to do without the default that was meant to stand in.
    if (!this.read.has(source) && !this.schema.defaults.has(column) && !column.autoIncrement) column.nullable = true;
    this.mapping.columns.set(source, column);
    return column;
  }

  private translateDefault(source: Column, column: Column): PortableExpression | undefined {
    const found = readDefault(source, this.from.name);
    if (!found || Array.isArray(found)) return found;
    if (found.value === null) return [];
    const value =
      source.type.kind === 'boolean' && /^[01]$/.test(String(found.value)) ? BigInt(String(found.value)) : found.value;
    // Converted even on the same engine, where a literal's text still has to become a value of the column's type.
    const convert = converterFor({ column: source, engine: { ...this.from } }, { column, engine: this.to });
    const converted = convert ? convert(value) : value;
    return converted instanceof Misfit ? undefined : [{ kind: 'value', value: converted }];
  }
}

/** Why a link cannot become a constraint of a portable schema, if it cannot. */
function obstacleTo({ key, parent }: Link): string | undefined {
  if (key.period) return 'which compares periods';
  if (key.partitions) return 'which holds for some partitions only';
  // MySQL lets a link point at columns that are not unique, and the others do not.
  const isParentKey = (names: string[]): boolean =>
    names.length === key.parentColumns.length && names.every((name) => key.parentColumns.includes(name));
  return uniqueKeys(parent).some(isParentKey) ? undefined : 'whose parent columns are not a unique key';
}

export function portableTargetSchema(
  extraction: Extraction,
  from: Engine,
  to: Engine,
  { constraints, existing }: { constraints: boolean; existing: Map<Column, Column> },
  context: Context,
): TargetSchema {
  const source = extraction.schema;
  const declared = [...extraction.links.keys()].filter((link) => link.key.origin === 'declared');
  const read = new Set(extraction.tables.flatMap((data) => data.columns));
  const translator = new Translator(from, to, demandsOf(source.tables, declared, existing), read);
  const { mapping, leftOut, names } = translator;
  for (const [table, place] of placeTables(source, to, names)) {
    if (table.columns.length > 0 || from === to) translator.add(table, place);
    else leftOut.push(`table ${table.id}, which has no columns`);
  }

  const sound = declared.filter((link) => {
    const obstacle = obstacleTo(link);
    if (obstacle) leftOut.push(`link ${link.key.name}, ${obstacle}`);
    return !obstacle;
  });
  const links = carryLinks(constraints ? sound : [], mapping, (name) => names.take(name));
  const definitions = to.define(translator.schema, [...links.values()], (what) => leftOut.push(what));

  const renames = [
    ...[...mapping.tables].flatMap(([table, { name }]) => (name === table.name ? [] : [`${table.id} is ${name}`])),
    ...[...mapping.columns].flatMap(([column, { name }]) =>
      name === column.name ? [] : [`${column.name} is ${name}`],
    ),
  ];
  const objects = [...groupBy(source.objects, ({ kind }) => kind)].map(
    ([kind, all]) => `${kind} ${all.map(({ name }) => name).join(', ')}`,
  );
  const announce = (): void => {
    if (renames.length > 0) context.notice(`Renamed for ${to.title}: ${renames.join('; ')}.`);
    if (objects.length + leftOut.length > 0) {
      context.warn(`Not carried to ${to.title}: ${[...objects, ...leftOut].join('; ')}.`);
    }
  };
  const namespaces = new Set([
    to.defaultSchema ?? source.defaultSchema,
    ...translator.schema.tables.map((table) => table.schema),
  ]);
  return {
    ...mapping,
    links,
    definitions,
    source,
    portable: translator.schema,
    namespaces: [...namespaces],
    announce,
  };
}
