import type { Graph } from '../../model/graph.js';
import type { Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { isGlob } from '../../util/glob.js';

const SETTING = 'attached_tables';

/** Returns the links by which `attached_tables` brings rows: all of a table's, or for `table.column` that column's. */
export function compileAttached(patterns: string[], graph: Graph, names: NameResolver): Link[] {
  const named = new Set(patterns.flatMap((pattern) => linksNamed(pattern, graph, names)));
  return graph.toChildren.filter((link) => named.has(link));
}

function linksNamed(pattern: string, { links }: Graph, names: NameResolver): Link[] {
  // The names of both the table and the column may hold dots.
  const dots = [...pattern.matchAll(/(?<=.)\./gs)].map(({ index }) => index);
  const dot = dots.findLast((at) => tableBefore(at, pattern, names)) ?? 0;
  const table = dot > 0 ? tableBefore(dot, pattern, names) : undefined;
  if (!table) {
    const tables = names.tables([pattern], SETTING);
    return links.filter((link) => tables.has(link.child));
  }
  const column = names.column(table, pattern.slice(dot + 1), SETTING);
  if (!column) return [];
  const found = links.filter((link) => link.columns.includes(column));
  if (found.length === 0)
    names.mistakes.push(`${SETTING}: no link starts at ${pattern}. fk_augmentation can supply one.`);
  return found;
}

/** Returns the table of a `table.column`. A pattern that may be a `schema.table` is read as that. */
function tableBefore(dot: number, pattern: string, names: NameResolver): Table | undefined {
  if (isGlob(pattern) || names.candidates(pattern).length > 0) return undefined;
  const tables = names.candidates(pattern.slice(0, dot));
  return tables.length === 1 ? tables[0] : undefined;
}
