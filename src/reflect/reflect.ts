import type { Context } from '../model/context.js';
import type { Graph } from '../model/graph.js';
import type { RowSettings } from '../model/job.js';
import { arrayColumnOf, describeLink, isArrayLink, type Link } from '../model/link.js';
import type { Schema, Table } from '../model/schema.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import { gatherLinks } from './gather-links.js';
import type { NameResolver } from './name-resolver.js';
import { findUnreadColumns } from './unread-columns.js';

/** This is an entry of `dependency_breaks`, in which `preserve` stands for `preserve_fk_opportunistically`. */
type DependencyBreak = RowSettings['breaks'][number];

/** Gathers the declared, supplied and inferred links, and sorts them by what the walk does. Mistakes go to `names`. */
export async function reflect(settings: RowSettings, names: NameResolver, context: Context): Promise<Graph> {
  const links = await gatherLinks(settings, names, context);
  const excluded = withHeirs(names.tables(settings.excluded, 'excluded_tables', true), names.schema);
  const breaks = findDependencyBreaks(settings, links, names);
  const outside = new Set(names.schema.outside?.tables);
  const graph: Graph = {
    schema: names.schema,
    // A link that leaves the schema gets no constraint, so no later stage needs to know of it.
    links: links.filter((link) => !outside.has(link.parent)),
    excluded,
    unread: findUnreadColumns(settings.excludeColumns, links, { names, context }),
    toChildren: [],
    toParents: [],
    nulled: [],
    preserved: [],
    intoExcluded: [],
  };
  for (const link of links) {
    if (excluded.has(link.child)) continue;
    const dependencyBreak = breaks.get(link);
    if (excluded.has(link.parent) || outside.has(link.parent)) {
      addLinkIntoExcluded(graph, link, context);
    } else if (dependencyBreak) {
      addBrokenLink(graph, { link, preserve: dependencyBreak.preserve }, context);
    } else {
      graph.toParents.push(link);
      // A row that lists a parent among many, such as a board's watchers, does not belong to it.
      if (!isArrayLink(link)) graph.toChildren.push(link);
    }
  }
  return graph;
}

function canBeNull(link: Link): boolean {
  const array = arrayColumnOf(link);
  return (array ? [array] : link.columns).some((column) => column.nullable && !column.generated);
}

/** Implements `excluded_tables`: a link into one is set to NULL. If it cannot be, no chosen row may use it. */
function addLinkIntoExcluded(graph: Graph, link: Link, context: Context): void {
  if (canBeNull(link)) {
    graph.nulled.push(link);
    context.notice(`${describeLink(link)} is set to NULL, as ${link.parent.id} is excluded.`);
  } else {
    graph.intoExcluded.push(link);
  }
}

/** Implements `dependency_breaks`: the link is not followed, and is set to NULL. If it cannot be, it brings parents. */
function addBrokenLink(graph: Graph, { link, preserve }: { link: Link; preserve: boolean }, context: Context): void {
  if (canBeNull(link)) {
    graph.nulled.push(link);
    if (preserve) graph.preserved.push(link);
  } else {
    graph.toParents.push(link);
    context.warn(`${describeLink(link)} cannot be NULL, so its break brings parents but no children.`);
  }
}

/** An entry breaks every link from its `fk_table` to its `target_table`. */
function findDependencyBreaks({ breaks }: RowSettings, links: Link[], names: NameResolver): Map<Link, DependencyBreak> {
  const broken = new Map<Link, DependencyBreak>();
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
