import type { Graph } from '../../model/graph.js';
import type { Tree, Walk, WalkEdge, WalkNode } from '../../model/walk.js';

/** Returns a walk of just these nodes and edges. The config's roots, caps and lists of tables have no part in it. */
export function plainWalk(graph: Graph, nodes: WalkNode[], edges: WalkEdge[]): { walk: Walk; trees: Tree[] } {
  const walk: Walk = {
    graph,
    nodes,
    edges,
    outside: { tables: new Set(), nullable: new Map(), fails: false },
    whole: new Set(),
    attached: new Map(),
    caps: new Map(),
    disconnected: new Set(),
  };
  return { walk, trees: [] };
}

/** Returns the graph for a walk that takes just what it asks for, even if links then dangle. */
export function withoutRequiredParents(graph: Graph): Graph {
  return { ...graph, toParents: [], intoExcluded: [], preserved: [] };
}
