import { type Edge, reachable } from '../util/graph-algorithms.js';
import type { Graph } from './graph.js';
import { downward } from './link.js';
import type { Condition, Hop, Ordering } from './query.js';
import type { Table } from './schema.js';

/** Rows at which a walk starts. */
export interface Root {
  where: Condition[];
  order: Ordering[];
  limit?: number;
  offset?: number;
}

/** A place in a walk that gathers rows of one table. A table may have several stops. */
export interface WalkNode {
  table: Table;
  roots: Root[];
}

/** Takes to one stop the rows that a link reaches from the rows of another. */
export interface WalkEdge extends Hop {
  from: WalkNode;
  to: WalkNode;
  /** What those rows must pass. */
  filter: Condition[];
  /** Most children for each parent row, highest keys first. */
  limit?: number;
  /** Keeps a row out of `to`, whichever step found it, if this link points at a row that `from` lacks. */
  vetoes?: boolean;
}

/** What every way of choosing rows compiles to. Required parents need no steps: the graph gives them. */
export interface Walk {
  graph: Graph;
  nodes: WalkNode[];
  edges: WalkEdge[];
  whole: Set<Table>;
  /** Tables whose rows follow their parents into the result, with the conditions that they must pass. */
  attached: Map<Table, Condition[]>;
  /** Most rows per table, required parents aside. */
  caps: Map<Table, number>;
  disconnected: Set<Table>;
}

/** A DBcut query's plan: a stop and the steps that leave it. */
export interface Tree {
  node: WalkNode;
  branches: { edge: WalkEdge; tree: Tree }[];
}

export function edgesOf(tree: Tree): WalkEdge[] {
  return tree.branches.flatMap((branch) => [branch.edge, ...edgesOf(branch.tree)]);
}

/** The tables that can get rows. */
export function tablesReached({ graph, nodes, whole, attached }: Walk): Set<Table> {
  const up = graph.toParents.map((link): Edge<Table> => [link.child, link.parent]);
  const down = downward(graph.toChildren.filter((link) => attached.has(link.child)));
  return reachable([...nodes.map((node) => node.table), ...whole], [...up, ...down]);
}
