import type { Graph } from '../../../model/graph.js';
import type { Table } from '../../../model/schema.js';
import type { Tree } from '../../../model/walk.js';
import { planQueryTree, type TreeOptions } from './plan-query-tree.js';

/** @deprecated Call `planQueryTree`. */
export function planTree(
  query: Omit<TreeOptions, 'include' | 'exclude'>,
  root: Table,
  graph: Graph,
  tables: Pick<TreeOptions, 'include' | 'exclude'>,
): { tree: Tree } {
  return planQueryTree(root, graph, { ...query, ...tables });
}

/** Draws a query's tree as lines of text. `─1─` is a hop to one parent, and `─n─` a hop to many children. */
export function drawTree(tree: Tree, indent = ''): string[] {
  const lines = tree.branches.flatMap(({ edge, tree: inner }, index) => {
    const last = index === tree.branches.length - 1;
    const mark = edge.direction === 'parents' ? '1' : 'n';
    const line = `${indent}${last ? '└' : '├'}─${mark}─ ${inner.node.table.id} (${edge.link.key.columns.join(', ')})`;
    return [line, ...drawTree(inner, `${indent}${last ? ' ' : '│'}    `)];
  });
  return indent === '' ? [tree.node.table.id, ...lines] : lines;
}
