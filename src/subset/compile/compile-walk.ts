import type { Graph } from '../../model/graph.js';
import type { RowSettings } from '../../model/job.js';
import { downward } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { edgesOf, type Tree, type Walk } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { isGlob } from '../../util/glob.js';
import { bothWays, reachable } from '../../util/graph-algorithms.js';
import { compileTargets } from './compile-targets.js';
import { compileQuery } from './queries/compile-query.js';

function compileFilters({ filters }: RowSettings, names: NameResolver): (table: Table) => Condition[] {
  const compiled = filters.map(({ table, column, condition }, index) => {
    const setting = `upstream_filters[${index}]`;
    const withColumn = column === undefined ? [] : names.anyColumns(column, `${setting}.column`);
    const named = table === undefined ? [] : names.tables([table], `${setting}.table`);
    const tables = new Set([...named, ...withColumn.map((found) => found.table)]);
    return { tables, condition: { kind: 'sql', sql: condition, setting: `${setting}.condition` } as const };
  });
  return (table) => compiled.filter(({ tables }) => tables.has(table)).map(({ condition }) => condition);
}

function compileCaps({ maxRows }: RowSettings, names: NameResolver): Map<Table, number> {
  if (typeof maxRows === 'number') return new Map(names.schema.tables.map((table) => [table, maxRows]));
  // A table's own entry wins over a glob.
  const entries = Object.entries(maxRows ?? {}).sort(([a], [b]) => Number(isGlob(b)) - Number(isGlob(a)));
  const caps = entries.flatMap(([pattern, cap]) =>
    [...names.tables([pattern], 'max_rows_per_table')].map((table) => [table, cap] as const),
  );
  return new Map([...new Map(caps)].filter(([, cap]) => Number.isFinite(cap)));
}

/** Compiles targets, queries and the table lists to one walk. Mistakes go to `names`. */
export function compileWalk(settings: RowSettings, graph: Graph, names: NameResolver): { walk: Walk; trees: Tree[] } {
  const filterOf = compileFilters(settings, names);
  const targets = compileTargets(settings, { graph, filterOf }, names);
  const trees = settings.queries.flatMap(
    (query, index) => compileQuery(query, `queries[${index}]`, graph, names) ?? [],
  );
  const treeEdges = trees.flatMap(edgesOf);
  const nodes = [...targets.nodes, ...trees.map((tree) => tree.node), ...treeEdges.map((edge) => edge.to)];

  const listed = (patterns: string[], setting: string): Table[] =>
    [...names.tables(patterns, setting)].filter((table) => !graph.excluded.has(table));
  const passthrough = listed(settings.passthrough, 'passthrough_tables');
  const attached = listed(settings.attached, 'attached_tables');

  const starts = [...nodes.filter((node) => node.roots.length > 0).map((node) => node.table), ...passthrough];
  const connected = reachable(starts, bothWays(downward(graph.links)));
  const disconnected = graph.schema.tables.filter((table) => !connected.has(table));
  const kept = settings.keepDisconnected ? disconnected.filter((table) => !graph.excluded.has(table)) : [];

  const walk: Walk = {
    graph,
    nodes,
    edges: [...targets.edges, ...treeEdges],
    whole: new Set([...passthrough, ...kept]),
    attached: new Map(attached.map((table) => [table, filterOf(table)])),
    caps: new Map([...compileCaps(settings, names)].filter(([table]) => !kept.includes(table))),
    disconnected: new Set(disconnected),
  };
  return { walk, trees };
}
