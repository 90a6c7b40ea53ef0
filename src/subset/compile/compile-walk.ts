import type { Graph } from '../../model/graph.js';
import type { RowSettings } from '../../model/job.js';
import { downward } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { edgesOf, type Tree, type Walk } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { isGlob } from '../../util/glob.js';
import { bothWays, reachable } from '../../util/graph-algorithms.js';
import { compileAttached } from './compile-attached.js';
import { compileOutside } from './compile-outside.js';
import { compileTargets } from './compile-targets.js';
import { compileQuery } from './queries/compile-query.js';

/** Compiles the targets, the queries and the lists of tables to one walk. Mistakes go to `names`. */
export function compileWalk(settings: RowSettings, graph: Graph, names: NameResolver): { walk: Walk; trees: Tree[] } {
  const filterOf = compileUpstreamFilters(settings, names);
  const targets = compileTargets(settings, { graph, filterOf }, names);
  const trees = settings.queries
    .map((query, index) => compileQuery(query, graph, { setting: `queries[${index}]`, names }))
    .filter((tree) => tree !== undefined);
  const treeEdges = trees.flatMap(edgesOf);
  const nodes = [...targets.nodes, ...trees.map((tree) => tree.node), ...treeEdges.map((edge) => edge.to)];

  const isIncluded = (table: Table): boolean => !graph.excluded.has(table);
  const passthrough = [...names.tables(settings.passthrough, 'passthrough_tables')].filter(isIncluded);
  const attached = compileAttached(settings.attached, graph, names);
  const rootTables = nodes.filter((node) => node.roots.length > 0).map((node) => node.table);
  const disconnected = disconnectedFrom([...rootTables, ...passthrough], graph);

  // With `keep_disconnected_tables` they are copied whole, and `max_rows_per_table` does not apply to them.
  const keptDisconnected = settings.keepDisconnected ? disconnected.filter(isIncluded) : [];
  const caps = compileMaxRows(settings, names);
  for (const table of keptDisconnected) caps.delete(table);

  const targetTables = targets.nodes.filter((node) => node.roots.length > 0).map((node) => node.table);
  const walk: Walk = {
    ...compileOutside(settings.outsideParents, targetTables, graph),
    nodes,
    childRows: settings.childRows,
    edges: [...targets.edges, ...treeEdges],
    whole: new Set([...passthrough, ...keptDisconnected]),
    attached: new Map(attached.map((link) => [link, filterOf(link.child)])),
    caps,
    disconnected: new Set(disconnected),
  };
  return { walk, trees };
}

/** Returns a function that gives the `upstream_filters` which a table's rows must pass to come as children. */
function compileUpstreamFilters({ filters }: RowSettings, names: NameResolver): (table: Table) => Condition[] {
  const compiled = filters.map(({ table, column, condition }, index) => {
    const setting = `upstream_filters[${index}]`;
    const withColumn = column === undefined ? [] : names.anyColumns(column, `${setting}.column`);
    const named = table === undefined ? [] : names.tables([table], `${setting}.table`);
    const tables = new Set([...named, ...withColumn.map((found) => found.table)]);
    return { tables, condition: { kind: 'sql', sql: condition, setting: `${setting}.condition` } as const };
  });
  return (table) => compiled.filter(({ tables }) => tables.has(table)).map(({ condition }) => condition);
}

/** Returns each table's `max_rows_per_table`. A table's own entry wins over a glob, and may lift the cap. */
function compileMaxRows({ maxRows }: RowSettings, names: NameResolver): Map<Table, number> {
  if (typeof maxRows === 'number') return new Map(names.schema.tables.map((table) => [table, maxRows]));
  const globsFirst = Object.entries(maxRows ?? {}).sort(([a], [b]) => Number(isGlob(b)) - Number(isGlob(a)));
  const caps = new Map<Table, number>();
  for (const [pattern, cap] of globsFirst) {
    for (const table of names.tables([pattern], 'max_rows_per_table')) {
      if (Number.isFinite(cap)) caps.set(table, cap);
      else caps.delete(table);
    }
  }
  return caps;
}

/** Returns the tables that no chain of links, in either direction, joins to one of the starts. */
function disconnectedFrom(starts: Table[], graph: Graph): Table[] {
  const connected = reachable(starts, bothWays(downward(graph.links)));
  return graph.schema.tables.filter((table) => !connected.has(table));
}
