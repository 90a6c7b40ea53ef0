import type { CreatePlan, DdlStatement, PortableSchema } from '../model/ddl.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { placeTables } from './names.js';

/** Maps each table and column of the source to the one that gets its rows. A target table keeps its source's id. */
export interface SchemaMapping {
  tables: Map<Table, Table>;
  columns: Map<Column, Column>;
}

/** A target schema is the source's schema as it is to stand in the output. */
export interface TargetSchema extends SchemaMapping {
  /** This maps each link of the source that becomes a constraint to that constraint's link. */
  links: Map<Link, Link>;
  definitions: DdlStatement[];
  source: Schema;
  /** The `definitions` were made from this, unless they are the source's own DDL. */
  portable?: PortableSchema;
  namespaces: string[];
  /** Lists what was renamed or left behind. Call it only when the tables are really made. */
  announce(): void;
}

function carryLink(link: Link, mapping: SchemaMapping, name: string): Link {
  const targetOf = (column: Column): Column => mapping.columns.get(column) ?? column;
  const columns = link.columns.map(targetOf);
  const parentColumns = link.parentColumns.map(targetOf);
  const key = {
    ...link.key,
    name,
    columns: columns.map((column) => column.name),
    parentColumns: parentColumns.map((column) => column.name),
    onDeleteColumns: link.key.onDeleteColumns?.map((source) => columns[link.key.columns.indexOf(source)].name),
  };
  const child = mapping.tables.get(link.child) ?? link.child;
  const parent = mapping.tables.get(link.parent) ?? link.parent;
  return { key, child, columns, parent, parentColumns };
}

/** Maps each of the source's links to the same link between the target's tables. */
export function carryLinks(links: Link[], mapping: SchemaMapping, rename = (name: string) => name): Map<Link, Link> {
  return new Map(links.map((link) => [link, carryLink(link, mapping, rename(link.key.name))]));
}

/** Returns the schema as it is, for its own engine. It implements `schema: copy`. */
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

/**
 * Returns what it takes to create some of a target schema's tables. Where others exist already, so may the types and
 * views. That does not go for the `hosted` ones, which a destination has from the start. Their definitions are in the
 * plan, for the destination to pick the user's own from.
 */
export function createPlanOf(
  targetSchema: TargetSchema,
  tables: Table[],
  dangling: Link[],
  constraints: boolean,
  hosted: Table[] = [],
): CreatePlan {
  const ids = new Set(tables.map((table) => table.id));
  const createsAll = tables.length + hosted.length === targetSchema.tables.size;
  const definitions: DdlStatement[] = [];
  for (const definition of targetSchema.definitions) {
    const { table } = definition;
    if (createsAll || (table !== undefined && ids.has(table))) definitions.push(definition);
    else if (table === undefined && tables.length > 0) definitions.push({ ...definition, optional: true });
  }
  return {
    tables,
    definitions,
    constraints,
    source: targetSchema.source,
    namespaces: targetSchema.namespaces,
    links: [...targetSchema.links.values()].filter((link) => ids.has(link.child.id)),
    dangling: new Set(dangling.flatMap((link) => targetSchema.links.get(link) ?? [])),
  };
}
