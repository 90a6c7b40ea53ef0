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
export interface Stop {
  table: Table;
  roots: Root[];
}

/** Takes to one stop the rows that a link reaches from the rows of another. */
export interface Step extends Hop {
  from: Stop;
  to: Stop;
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
  stops: Stop[];
  steps: Step[];
  whole: Set<Table>;
  /** Tables whose rows follow their parents into the result, with the conditions that they must pass. */
  attached: Map<Table, Condition[]>;
  /** Most rows per table, required parents aside. */
  caps: Map<Table, number>;
  disconnected: Set<Table>;
}

/** A DBcut query's plan: a stop and the steps that leave it. */
export interface Tree {
  stop: Stop;
  branches: { step: Step; tree: Tree }[];
}

export function stepsOf(tree: Tree): Step[] {
  return tree.branches.flatMap((branch) => [branch.step, ...stepsOf(branch.tree)]);
}

/** The tables that can get rows. */
export function tablesReached({ graph, stops, whole, attached }: Walk): Set<Table> {
  const up = graph.toParents.map((link): Edge<Table> => [link.child, link.parent]);
  const down = downward(graph.toChildren.filter((link) => attached.has(link.child)));
  return reachable([...stops.map((stop) => stop.table), ...whole], [...up, ...down]);
}
