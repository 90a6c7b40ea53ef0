import { type Edge, reachable } from '../util/graph-algorithms.js';
import type { Graph } from './graph.js';
import { downward, type Link } from './link.js';
import type { Condition, Hop, Ordering } from './query.js';
import type { Column, Table } from './schema.js';

/** A root describes rows at which a walk starts. */
export interface Root {
  where: Condition[];
  order: Ordering[];
  limit?: number;
  offset?: number;
  /** This is the `--row` that asks for these rows, with its position among those flags, from 1. */
  flag?: { column: Column; value: string; position: number };
}

/** A node is a place in a walk that gathers rows of one table. A table may have several nodes. */
export interface WalkNode {
  table: Table;
  roots: Root[];
}

/** An edge takes to one node the rows that a link reaches from the rows of another. */
export interface WalkEdge extends Hop {
  from: WalkNode;
  to: WalkNode;
  /** Those rows must pass these conditions, such as `upstream_filters`. */
  filter: Condition[];
  /** Each parent brings at most so many children, highest keys first. This is a query's `backref_limit`. */
  limit?: number;
  /** For `all_parents`: a row stays out of `to`, whichever edge found it, if this link points at a row that `from` lacks. */
  checksAllParents?: boolean;
  /** For `owned`: the link owns the rows that pass these conditions, and brings no others. */
  owns?: Condition[];
}

/** Every way of choosing rows compiles to a Walk. Required parents need no edges here, as the graph gives them. */
export interface Walk {
  graph: Graph;
  nodes: WalkNode[];
  edges: WalkEdge[];
  /** These tables are copied whole, by `passthrough_tables` or `keep_disconnected_tables`. */
  whole: Set<Table>;
  /** The rows of `attached_tables` follow their parents into the result by these links, if they pass the conditions. */
  attached: Map<Link, Condition[]>;
  /** These are the limits of `max_rows_per_table`, which required parents may exceed. */
  caps: Map<Table, number>;
  /** No chain of links joins these tables to a root or to a passthrough table. */
  disconnected: Set<Table>;
}

/** A DBcut query is planned as a tree: a node, and the edges that leave it. */
export interface Tree {
  node: WalkNode;
  branches: { edge: WalkEdge; tree: Tree }[];
}

export function edgesOf(tree: Tree): WalkEdge[] {
  return tree.branches.flatMap((branch) => [branch.edge, ...edgesOf(branch.tree)]);
}

/** Returns the tables that can get rows. */
export function tablesReached({ graph, nodes, whole, attached }: Walk): Set<Table> {
  const up = graph.toParents.map((link): Edge<Table> => [link.child, link.parent]);
  const down = downward(attached.keys());
  return reachable([...nodes.map((node) => node.table), ...whole], [...up, ...down]);
}
