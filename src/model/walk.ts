import { type Edge, reachable } from '../util/graph-algorithms.js';
import type { Graph } from './graph.js';
import type { ChildRows } from './job.js';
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

/** These links may own the rows of a table that lies below a target's. */
export interface Owners {
  target: Table;
  /** The best link comes first. Links of one group own a row together, as a message's sender and recipient do. */
  links: { link: Link; group: number }[];
}

/** A node is a place in a walk that gathers rows of one table. A table may have several nodes. */
export interface WalkNode {
  table: Table;
  roots: Root[];
  /** Under `owned` and `any_parent`, this has an entry for each target that leads to the node. */
  owners?: Owners[];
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

/** This says where a required parent counts as an outside parent, and what `outside_parents` does about one. */
export interface Outside {
  /** These are the targets' tables and those below them. */
  tables: Set<Table>;
  /** These links bring no outside parent. Where they point at one, the given columns become NULL. */
  nullable: Map<Link, Column[]>;
  /** Any other link to an outside parent stops the run. */
  fails: boolean;
}

/** Every way of choosing rows compiles to a Walk. Required parents need no edges here, as the graph gives them. */
export interface Walk {
  graph: Graph;
  nodes: WalkNode[];
  edges: WalkEdge[];
  /** This rule chose the edges below the targets, if there are any. */
  childRows?: ChildRows;
  outside: Outside;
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

/** Returns the owners of one row: the first link that applies to it, and those of that link's group that do. */
export function ownersAmong({ links }: Owners, applies: (link: Link) => boolean): Link[] {
  const applying = links.filter(({ link }) => applies(link));
  return applying.filter(({ group }) => group === applying[0].group).map(({ link }) => link);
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
