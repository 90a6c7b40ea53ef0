import type { Context } from '../model/context.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import { type Column, type Schema, uniqueKeys } from '../model/schema.js';
import { groupBy } from '../util/group-by.js';
import { columnDemands } from './column-demands.js';
import { placeTables } from './names.js';
import { TableTranslator } from './table-translator.js';
import { carryLinks, type SchemaMapping, type TargetSchema } from './target-schema.js';

/** Returns why a link cannot become a constraint of a portable schema, or undefined if it can. */
function obstacleTo({ key, parent }: Link): string | undefined {
  if (key.period) return 'which compares periods';
  if (key.partitions) return 'which holds for some partitions only';
  // MySQL lets a link point at columns that are not unique, and the others do not.
  const isParentKey = (names: string[]): boolean =>
    names.length === key.parentColumns.length && names.every((name) => key.parentColumns.includes(name));
  return uniqueKeys(parent).some(isParentKey) ? undefined : 'whose parent columns are not a unique key';
}

/** Returns the links that can become constraints, and adds the others to `leftOut`. */
function portableLinks(links: Link[], leftOut: string[]): Link[] {
  return links.filter((link) => {
    const obstacle = obstacleTo(link);
    if (obstacle) leftOut.push(`link ${link.key.name}, ${obstacle}`);
    return !obstacle;
  });
}

function describeRenames({ tables, columns }: SchemaMapping): string[] {
  const renames: string[] = [];
  for (const [table, { name }] of tables) {
    if (name !== table.name) renames.push(`${table.id} is ${name}`);
  }
  for (const [column, { name }] of columns) {
    if (name !== column.name) renames.push(`${column.name} is ${name}`);
  }
  return renames;
}

/** Lists the views, routines, triggers and such by kind. A portable schema carries none of them. */
function describeObjects({ objects }: Schema): string[] {
  const byKind = groupBy(objects, ({ kind }) => kind);
  return [...byKind].map(([kind, all]) => `${kind} ${all.map(({ name }) => name).join(', ')}`);
}

/** Returns the source's schema declared anew for an engine. It implements `schema: portable`. */
export function portableTargetSchema(
  extraction: Extraction,
  from: Engine,
  to: Engine,
  { constraints, existing }: { constraints: boolean; existing: Map<Column, Column> },
  context: Context,
): TargetSchema {
  const source = extraction.schema;
  const declared = [...extraction.links.keys()].filter((link) => link.key.origin === 'declared');
  const readColumns = new Set(extraction.tables.flatMap((data) => data.columns));
  const demandOf = columnDemands(source.tables, declared, existing);
  const translator = new TableTranslator({ from, to, demandOf, readColumns });
  const { schema, mapping, leftOut, names } = translator;
  for (const [table, place] of placeTables(source, to, names)) {
    if (table.columns.length > 0 || from === to) translator.add(table, place);
    else leftOut.push(`table ${table.id}, which has no columns`);
  }

  const portable = portableLinks(declared, leftOut);
  const links = carryLinks(constraints ? portable : [], mapping, (name) => names.take(name));
  const definitions = to.define(schema, [...links.values()], (what) => leftOut.push(what));
  const namespaces = new Set([to.defaultSchema ?? source.defaultSchema, ...schema.tables.map((table) => table.schema)]);
  const renames = describeRenames(mapping);
  const announce = (): void => {
    if (renames.length > 0) context.notice(`Renamed for ${to.title}: ${renames.join('; ')}.`);
    const notCarried = describeObjects(source).concat(leftOut);
    if (notCarried.length > 0) context.warn(`Not carried to ${to.title}: ${notCarried.join('; ')}.`);
  };
  return { ...mapping, links, definitions, source, portable: schema, namespaces: [...namespaces], announce };
}
