import { type Column, type Index, type Table, tableId, type ValueType } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { doubleQuote } from '../../sql/dialect.js';
import { digestColumn, heapColumn, positionColumn } from '../row-id.js';
import { type CatalogType, describeType } from '../types.js';
import type { CatalogColumn, CatalogIndex, CatalogRelation, CatalogRows } from './catalog-queries.js';

const EXACT_KINDS = ['integer', 'uuid', 'bytes', 'boolean', 'date', 'enum'];

/** Tells whether two values of a column are equal only if their texts are. */
function comparesExactly(column: CatalogColumn, type: ValueType, base: CatalogType | undefined): boolean {
  if (type.kind !== 'text') return EXACT_KINDS.includes(type.kind);
  const isFromExtension = base?.builtIn === null;
  return !type.padded && !type.bytes && !isFromExtension && !column.collation;
}

function toColumn(found: CatalogColumn, types: Map<number, CatalogType>): Column {
  const { type, base } = describeType(found.type, found.modifier, types);
  const domain = types.get(found.type);
  const expression = found.expression ?? domain?.default ?? undefined;
  const isSerial = type.kind === 'integer' && expression?.startsWith('nextval(');
  return {
    name: found.name,
    type,
    declared: found.declared,
    baseType: base?.cast ?? found.declared,
    nullable: !found.required && !domain?.required,
    exact: comparesExactly(found, type, base),
    collation: found.collation ?? undefined,
    [found.generated ? 'generated' : 'default']: expression,
    autoIncrement: found.identity || isSerial || undefined,
  };
}

function toIndex(found: CatalogIndex): Index {
  const { name, unique, columns, descending, nullsNotDistinct, special, expression } = found;
  const firstExpression = columns.indexOf(null);
  const leadingColumns = firstExpression < 0 ? columns : columns.slice(0, firstExpression);
  return {
    name,
    unique,
    columns: leadingColumns.map(String),
    descending,
    nullsNotDistinct: nullsNotDistinct || undefined,
    special: special ?? undefined,
    expression: expression ?? undefined,
  };
}

/** Returns the indexes that every partition has of its own. They serve look-ups as well as one on the whole table. */
function partitionIndexes(own: CatalogIndex[], [first = [], ...others]: CatalogIndex[][]): Index[] {
  const covers = (indexes: CatalogIndex[], column: string | null): boolean =>
    indexes.some(({ columns }) => columns[0] === column);
  return first
    .filter(({ columns: [leading] }) => !covers(own, leading) && others.every((indexes) => covers(indexes, leading)))
    .map((index) => ({ ...toIndex(index), unique: false, special: 'per-partition' }));
}

/** A ctid is unique only within one partition, and a foreign table may hide partitions or shards of its own. */
function pseudoKeyOf({ key }: CatalogRelation, isForeign: boolean): Column[] {
  const position = key === null ? [positionColumn()] : [heapColumn(), positionColumn()];
  return isForeign ? [...position, digestColumn()] : position;
}

function partitioningOf({ key }: CatalogRelation, partitions: CatalogRelation[]): Table['partitioning'] {
  if (key === null) return undefined;
  return {
    expression: key,
    partitions: partitions.map(({ schema, name, kind }) => ({ schema, name, leaf: kind !== 'p' })),
  };
}

/** Groups the catalog's rows by the oid of their table, and returns a function that builds one table from them. */
function tableBuilder(rows: CatalogRows): (relation: CatalogRelation, id: string) => Table {
  const types = new Map(rows.types.map((type) => [type.oid, type]));
  const columnsOf = groupBy(rows.columns, ({ owner }) => owner);
  const indexesOf = groupBy(rows.indexes, ({ owner }) => owner);
  const checksOf = groupBy(rows.checks, ({ owner }) => owner);
  const membersOf = groupBy(rows.relations, ({ root }) => root);

  return (relation, id) => {
    const { oid, schema, name } = relation;
    const members = membersOf.get(oid) ?? [];
    const indexes = indexesOf.get(oid) ?? [];
    const partitions = members.filter((member) => member.oid !== oid);
    const leafIndexes = partitions.filter(({ kind }) => kind !== 'p').map((leaf) => indexesOf.get(leaf.oid) ?? []);
    const isForeign = members.some((member) => member.kind === 'f');
    return {
      id,
      schema,
      name,
      columns: (columnsOf.get(oid) ?? []).map((column) => toColumn(column, types)),
      primaryKey: indexes.find((index) => index.primary)?.columns.map(String) ?? [],
      indexes: [...indexes.filter((index) => !index.primary).map(toIndex), ...partitionIndexes(indexes, leafIndexes)],
      checks: (checksOf.get(oid) ?? []).map(({ name, expression }) => ({ name, expression })),
      pseudoKey: pseudoKeyOf(relation, isForeign),
      estimatedRows: members.reduce((sum, member) => sum + member.rows, 0),
      partitioning: partitioningOf(relation, partitions),
      foreign: isForeign || undefined,
    };
  };
}

/** Builds the tables from the catalog's rows. Partitions are folded into their table. */
export function tablesByOid(rows: CatalogRows): Map<number, Table> {
  const buildTable = tableBuilder(rows);
  const tables = new Map<number, Table>();
  const ids = new Set<string>();
  for (const relation of rows.relations) {
    const { oid, root, schema, name } = relation;
    if (oid !== root) continue;
    // The table "a.b" and the table b in schema a would share an id.
    const plain = tableId(schema, name, 'public');
    const id = ids.has(plain) ? `${doubleQuote(schema)}.${doubleQuote(name)}` : plain;
    ids.add(id);
    tables.set(oid, buildTable(relation, id));
  }
  for (const { heir, ancestor } of rows.heirs) {
    const table = tables.get(heir);
    const id = tables.get(ancestor)?.id;
    if (table && id !== undefined) table.inherits = [...(table.inherits ?? []), id];
  }
  return tables;
}
