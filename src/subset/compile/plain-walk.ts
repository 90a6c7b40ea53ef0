import type { Graph } from '../../model/graph.js';
import type { Tree, Walk, WalkEdge, WalkNode } from '../../model/walk.js';

/** A front end's walk, in which the config's roots, caps and lists of tables have no part. */
export function plainWalk(graph: Graph, nodes: WalkNode[], edges: WalkEdge[]): { walk: Walk; trees: Tree[] } {
  const walk: Walk = {
    ...{ graph, nodes, edges },
    ...{ whole: new Set(), attached: new Map(), caps: new Map(), disconnected: new Set() },
  };
  return { walk, trees: [] };
}

/** For a walk that takes just what it asks for. */
export function withoutRequiredParents(graph: Graph): Graph {
  return { ...graph, toParents: [], intoExcluded: [], preserved: [] };
}
