import type { Context } from '../model/context.js';
import type { Graph } from '../model/graph.js';
import type { RowSettings } from '../model/job.js';
import { describeLink, type Link } from '../model/link.js';
import type { Schema, Table } from '../model/schema.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import { gatherLinks } from './links.js';
import type { NameResolver } from './name-resolver.js';
import { findUnread } from './unread.js';

function findBreaks({ breaks }: RowSettings, links: Link[], names: NameResolver): Map<Link, { preserve: boolean }> {
  const broken = new Map<Link, { preserve: boolean }>();
  for (const [index, entry] of breaks.entries()) {
    const setting = `dependency_breaks[${index}]`;
    const child = names.table(entry.child, `${setting}.fk_table`);
    const parent = names.table(entry.parent, `${setting}.target_table`);
    if (!child || !parent) continue;
    const found = links.filter((link) => link.child === child && link.parent === parent);
    if (found.length === 0) {
      names.mistakes.push(`${setting}: no link leads from ${child.id} to ${parent.id}. fk_table is the child.`);
    }
    for (const link of found) broken.set(link, entry);
  }
  return broken;
}

/** A table shows the rows of those that inherit from it, so an exclusion that names it covers them too. */
function withHeirs(tables: Set<Table>, schema: Schema): Set<Table> {
  const edges = schema.tables.flatMap((heir) => (heir.inherits ?? []).map((id): Edge<string> => [id, heir.id]));
  const named = [...tables].map((table) => table.id);
  const ids = reachable(named, edges);
  return new Set(schema.tables.filter((table) => ids.has(table.id)));
}

/** The catalog's links, plus those supplied and inferred, less those broken. Mistakes go to `names`. */
export async function reflect(settings: RowSettings, names: NameResolver, context: Context): Promise<Graph> {
  const links = await gatherLinks(settings, names, context);
  const excluded = withHeirs(names.tables(settings.excluded, 'excluded_tables', true), names.schema);
  const broken = findBreaks(settings, links, names);
  const graph: Graph = {
    schema: names.schema,
    links,
    excluded,
    unread: findUnread(settings.excludeColumns, links, names, context),
    toChildren: [],
    toParents: [],
    nulled: [],
    preserved: [],
    intoExcluded: [],
  };
  for (const link of links) {
    if (excluded.has(link.child)) continue;
    const nullable = link.columns.some((column) => column.nullable && !column.generated);
    const cut = broken.get(link);
    if (excluded.has(link.parent) && !nullable) {
      graph.intoExcluded.push(link);
    } else if (excluded.has(link.parent)) {
      graph.nulled.push(link);
      context.notice(`${describeLink(link)} is set to NULL, as ${link.parent.id} is excluded.`);
    } else if (cut && nullable) {
      graph.nulled.push(link);
      if (cut.preserve) graph.preserved.push(link);
    } else {
      graph.toParents.push(link);
      if (!cut) graph.toChildren.push(link);
      else context.warn(`${describeLink(link)} cannot be NULL, so its break brings parents but no children.`);
    }
  }
  return graph;
}
