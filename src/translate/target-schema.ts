import type { CreatePlan, DdlStatement, PortableSchema } from '../model/ddl.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { placeTables } from './names.js';

/** The source's tables and columns, each with the one that gets its rows. A counterpart keeps its source's id. */
export interface SchemaMapping {
  tables: Map<Table, Table>;
  columns: Map<Column, Column>;
}

/** The source's schema as it is to stand in the output. */
export interface TargetSchema extends SchemaMapping {
  /** The links that become constraints, by the source's. */
  links: Map<Link, Link>;
  definitions: DdlStatement[];
  source: Schema;
  /** What `definitions` were made from, unless they are the source's own DDL. */
  portable?: PortableSchema;
  namespaces: string[];
  /** Lists what was renamed or left behind, for when the tables are really made. */
  announce(): void;
}

export function carryLinks(
  links: Link[],
  { tables, columns }: SchemaMapping,
  rename = (name: string) => name,
): Map<Link, Link> {
  const carried = links.map((link): [Link, Link] => {
    const [own, parentColumns] = [link.columns, link.parentColumns].map((list) =>
      list.map((column) => columns.get(column) ?? column),
    );
    const names = {
      name: rename(link.key.name),
      columns: own.map(({ name }) => name),
      parentColumns: parentColumns.map(({ name }) => name),
      onDeleteColumns: link.key.onDeleteColumns?.map((name) => own[link.key.columns.indexOf(name)].name),
    };
    const [child, parent] = [link.child, link.parent].map((table) => tables.get(table) ?? table);
    return [link, { key: { ...link.key, ...names }, child, columns: own, parent, parentColumns }];
  });
  return new Map(carried);
}

/** The schema as it is, on its own engine. */
export function nativeTargetSchema(
  { schema, links }: Extraction,
  engine: Engine,
  definitions: DdlStatement[],
  constraints: boolean,
): TargetSchema {
  const mapping: SchemaMapping = {
    tables: new Map([...placeTables(schema, engine)].map(([table, place]) => [table, { ...table, ...place }])),
    columns: new Map(schema.tables.flatMap((table) => table.columns.map((column) => [column, column]))),
  };
  const declared = [...links.keys()].filter((link) => constraints && link.key.origin === 'declared');
  return {
    ...mapping,
    links: carryLinks(declared, mapping),
    definitions,
    source: schema,
    namespaces: schema.namespaces,
    announce() {},
  };
}

/** What it takes to create some of a layout's tables. Where others exist already, so may the types and views. */
export function createPlanOf(
  targetSchema: TargetSchema,
  tables: Table[],
  dangling: Link[],
  constraints: boolean,
): CreatePlan {
  const ids = new Set(tables.map((table) => table.id));
  const whole = tables.length === targetSchema.tables.size;
  const definitions = targetSchema.definitions.flatMap((definition) => {
    if (whole || (definition.table !== undefined && ids.has(definition.table))) return [definition];
    return definition.table === undefined && tables.length > 0 ? [{ ...definition, optional: true }] : [];
  });
  return {
    ...{ tables, definitions, constraints },
    source: targetSchema.source,
    namespaces: targetSchema.namespaces,
    links: [...targetSchema.links.values()].filter((link) => ids.has(link.child.id)),
    dangling: new Set(dangling.flatMap((link) => targetSchema.links.get(link) ?? [])),
  };
}
