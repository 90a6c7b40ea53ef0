import type { Graph } from '../../../model/graph.js';
import type { Query } from '../../../model/job.js';
import type { Ordering } from '../../../model/query.js';
import type { Tree } from '../../../model/walk.js';
import type { NameResolver } from '../../../reflect/name-resolver.js';
import { compileWhere, findColumn } from './compile-where.js';
import { planTree } from './tree.js';

/** A DBcut query as a tree whose top stop has its root. Nothing if its table is unknown. */
export function compileQuery(query: Query, setting: string, graph: Graph, names: NameResolver): Tree | undefined {
  const table = names.table(query.from, `${setting}.from`);
  const include = names.tables(query.include, `${setting}.include`);
  const exclude = names.tables(query.exclude, `${setting}.exclude`, true);
  if (!table) return undefined;
  if (graph.excluded.has(table)) names.mistakes.push(`${setting}.from: ${table.id} is in excluded_tables too.`);

  const { tree, paths } = planTree(query, table, graph, { include, exclude });
  for (const missed of include) {
    if (missed === table || paths.has(missed)) continue;
    names.warn(`${setting}.include: no chain of links leads from ${table.id} to ${missed.id}.`);
  }
  const order = query.orderBy.flatMap((name): Ordering[] => {
    const column = findColumn(table, name.replace(/^-/, ''), `${setting}.order-by`, names);
    return column ? [{ kind: 'column', column, descending: name.startsWith('-') }] : [];
  });
  tree.node.roots.push({
    where: compileWhere(query.where, table, paths, `${setting}.where`, names),
    order: [...order, { kind: 'key', descending: true }],
    limit: query.limit,
    offset: query.offset,
  });
  return tree;
}
