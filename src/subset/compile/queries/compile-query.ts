import type { Graph } from '../../../model/graph.js';
import type { Query } from '../../../model/job.js';
import type { Ordering } from '../../../model/query.js';
import type { Tree } from '../../../model/walk.js';
import { compileWhere, findColumn, type SettingScope } from './compile-where.js';
import { planQueryTree } from './plan-query-tree.js';

/** Compiles one of `queries` to a tree whose top node has its root. Returns undefined if its table is unknown. */
export function compileQuery(query: Query, graph: Graph, { setting, names }: SettingScope): Tree | undefined {
  const table = names.table(query.from, `${setting}.from`);
  const include = names.tables(query.include, `${setting}.include`);
  const exclude = names.tables(query.exclude, `${setting}.exclude`, true);
  if (!table) return undefined;
  if (graph.excluded.has(table)) names.mistakes.push(`${setting}.from: ${table.id} is in excluded_tables too.`);

  const { tree, paths } = planQueryTree(table, graph, { ...query, include, exclude });
  for (const missed of include) {
    if (missed === table || paths.has(missed)) continue;
    names.warn(`${setting}.include: no chain of links leads from ${table.id} to ${missed.id}.`);
  }
  const order: Ordering[] = [];
  for (const term of query.orderBy) {
    const column = findColumn(table, term.replace(/^-/, ''), { setting: `${setting}.order-by`, names });
    if (column) order.push({ kind: 'column', column, descending: term.startsWith('-') });
  }
  tree.node.roots.push({
    where: compileWhere(query.where, { root: table, paths, setting: `${setting}.where`, names }),
    order: [...order, { kind: 'key', descending: true }],
    limit: query.limit,
    offset: query.offset,
  });
  return tree;
}
