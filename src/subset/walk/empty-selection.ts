import type { Link } from '../../model/link.js';
import { type Hop, hopToChildren, hopToParents } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import type { Walk, WalkNode } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { groupBy } from '../../util/group-by.js';
import type { Completion } from './completion.js';
import { Projection } from './projection.js';
import { RowSet } from './row-set.js';
import { type NodeState, type Selection, type TableSelection, tableSelectionOf } from './selection.js';

/** Returns a selection without rows, which has a state for each node of the walk and of its completion. */
export function emptySelection(walk: Walk, completion: Completion, scratch: Scratch): Selection {
  const tables = emptyTables(walk, scratch);
  const states = new Map<WalkNode, NodeState>();
  /** A node that is given `ownHops` has a set of rows of its own. Any other shares the result's. */
  const addState = (node: WalkNode, ownHops?: Hop[]): void => {
    const result = tableSelectionOf({ tables }, node.table);
    const rows = ownHops ? new RowSet(result.rows.projection, ownHops, scratch) : result.rows;
    const rejected = { rowIds: new KeySet(scratch), links: new Set<Link>() };
    states.set(node, { node, rows, result, rejected, rootCount: 0, ownCount: 0 });
  };

  const leaving = groupBy(walk.edges, (edge) => edge.from);
  for (const nodes of groupBy(walk.nodes, (node) => node.table).values()) {
    for (const node of nodes) {
      // Until the completion starts, a table's only node and its result have the same rows.
      if (nodes.length === 1) addState(node);
      else addState(node, leaving.get(node) ?? []);
    }
  }
  for (const node of completion.nodes) addState(node);
  return { walk, tables, states, edges: [...walk.edges, ...completion.edges], brought: new Map(), strays: [] };
}

/** Sets up each table to collect its row ids, and its values at both ends of every link that is followed or audited. */
function emptyTables({ graph, edges }: Walk, scratch: Scratch): Map<Table, TableSelection> {
  const walked = edges.map(({ link }) => link);
  const links = new Set([...graph.toParents, ...graph.intoExcluded, ...graph.preserved, ...walked]);
  const byChild = groupBy(links, (link) => link.child);
  const byParent = groupBy(links, (link) => link.parent);

  const tables = new Map<Table, TableSelection>();
  for (const table of graph.schema.tables) {
    const outgoing = byChild.get(table) ?? [];
    const incoming = byParent.get(table) ?? [];
    const referencedColumns = incoming.flatMap((link) => link.parentColumns);
    const projection = new Projection(table, [...rowIdOf(table), ...referencedColumns], outgoing);
    const hops = [...outgoing.map(hopToParents), ...incoming.map(hopToChildren)];
    const origins = { roots: 0, children: 0, whole: 0, parents: 0 };
    tables.set(table, { table, rows: new RowSet(projection, hops, scratch), origins, overCap: 0 });
  }
  return tables;
}
