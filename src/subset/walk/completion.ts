import type { Table } from '../../model/schema.js';
import type { Walk, WalkEdge, WalkNode } from '../../model/walk.js';

/** The second part of every walk. It has one node for each table, which stands for that table's rows in the result. */
export interface Completion {
  nodes: WalkNode[];
  edges: WalkEdge[];
}

/**
 * Returns the edges that make a result referentially intact: each row brings its required parents. Those bring no
 * children, other than their rows in `attached_tables`, which keeps one row from pulling in the whole database.
 */
export function completionOf({ graph, attached }: Walk): Completion {
  const nodes = new Map<Table, WalkNode>();
  for (const table of graph.schema.tables) nodes.set(table, { table, roots: [] });

  const edges: WalkEdge[] = [];
  for (const [link, filter] of attached) {
    const from = nodes.get(link.parent);
    const to = nodes.get(link.child);
    if (from && to) edges.push({ link, direction: 'children', from, to, filter });
  }
  for (const link of graph.toParents) {
    const from = nodes.get(link.child);
    const to = nodes.get(link.parent);
    if (from && to) edges.push({ link, direction: 'parents', from, to, filter: [] });
  }
  return { nodes: [...nodes.values()], edges };
}
