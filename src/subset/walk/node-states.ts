import type { Hop } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import type { Walk, WalkEdge, WalkNode } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { groupBy } from '../../util/group-by.js';
import { Projection } from './projection.js';
import { RowSet } from './row-set.js';
import { type NodeState, type Selection, type TableSelection, tableSelectionOf } from './selection.js';

/** The steps that complete any walk, between one further stop per table that stands for the result itself. */
function completionOf({ graph, attached }: Walk): { nodes: WalkNode[]; edges: WalkEdge[] } {
  const nodes = new Map(graph.schema.tables.map((table): [Table, WalkNode] => [table, { table, roots: [] }]));
  const between = (hop: Hop, from: Table, to: Table): WalkEdge[] => {
    const [start, end] = [nodes.get(from), nodes.get(to)];
    const filter = hop.direction === 'children' ? attached.get(to) : [];
    return start && end && filter ? [{ ...hop, from: start, to: end, filter }] : [];
  };
  const edges = [
    ...graph.toChildren.flatMap((link) => between({ link, direction: 'children' }, link.parent, link.child)),
    ...graph.toParents.flatMap((link) => between({ link, direction: 'parents' }, link.child, link.parent)),
  ];
  return { nodes: [...nodes.values()], edges };
}

/** An empty selection, with a station for each stop of the walk and of its completion. */
export function setUpNodeStates(
  walk: Walk,
  scratch: Scratch,
): { selection: Selection; completion: { nodes: WalkNode[]; edges: WalkEdge[] } } {
  const { graph } = walk;
  const links = new Set([
    ...graph.toParents,
    ...graph.intoExcluded,
    ...graph.preserved,
    ...walk.edges.map(({ link }) => link),
  ]);
  const asChild = groupBy(links, (link) => link.child);
  const asParent = groupBy(links, (link) => link.parent);

  const tables = new Map<Table, TableSelection>();
  for (const table of graph.schema.tables) {
    const [up, down] = [asChild.get(table) ?? [], asParent.get(table) ?? []];
    const projection = new Projection(table, [...rowIdOf(table), ...down.flatMap((link) => link.parentColumns)], up);
    const hops = [
      ...up.map((link): Hop => ({ link, direction: 'parents' })),
      ...down.map((link): Hop => ({ link, direction: 'children' })),
    ];
    const origins = { roots: 0, children: 0, whole: 0, parents: 0 };
    tables.set(table, { table, rows: new RowSet(projection, hops, scratch), origins, overCap: 0 });
  }

  const states = new Map<WalkNode, NodeState>();
  const open = (node: WalkNode, hops?: Hop[]): void => {
    const result = tableSelectionOf({ tables }, node.table);
    const rows = hops ? new RowSet(result.rows.projection, hops, scratch) : result.rows;
    const vetoed = { rowIds: new KeySet(scratch), links: new Set<WalkEdge['link']>() };
    states.set(node, { node, rows, result, vetoed, rootCount: 0, ownCount: 0 });
  };
  const leaving = groupBy(walk.edges, (edge) => edge.from);
  for (const nodes of groupBy(walk.nodes, (node) => node.table).values()) {
    // Until the completion starts, a table's only stop and its result hold the same rows, so they share one set.
    for (const node of nodes) open(node, nodes.length === 1 ? undefined : (leaving.get(node) ?? []));
  }
  const completion = completionOf(walk);
  for (const node of completion.nodes) open(node);
  const edges = [...walk.edges, ...completion.edges];
  return { selection: { walk, tables, states, edges, brought: new Map() }, completion };
}
