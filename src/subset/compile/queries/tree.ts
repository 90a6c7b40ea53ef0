import type { Graph } from '../../../model/graph.js';
import type { Query } from '../../../model/job.js';
import { endsOf, type Hop } from '../../../model/query.js';
import type { Table } from '../../../model/schema.js';
import type { Tree, WalkEdge } from '../../../model/walk.js';
import { groupBy } from '../../../util/group-by.js';

interface Visit {
  tree: Tree;
  path: WalkEdge[];
}

const childHops = ({ path }: Visit): number => path.filter((edge) => edge.direction === 'children').length;

/** Of the visits to each table, the first with the fewest hops to children. */
function cheapest(visits: Visit[]): Map<Table, Visit> {
  const best = new Map<Table, Visit>();
  for (const visit of visits) {
    const rival = best.get(visit.tree.node.table);
    if (!rival || childHops(visit) < childHops(rival)) best.set(visit.tree.node.table, visit);
  }
  return best;
}

function prune(tree: Tree, kept: Set<WalkEdge>): void {
  tree.branches = tree.branches.filter(({ edge }) => kept.has(edge));
  for (const branch of tree.branches) prune(branch.tree, kept);
}

/**
 * Plans a query's tree of tables breadth-first, by DBcut's rules. With `include`, `paths` leads to each table that
 * is left in the tree.
 */
export function planTree(
  query: Pick<Query, 'joinDepth' | 'backrefDepth' | 'backrefLimit'>,
  root: Table,
  graph: Graph,
  { include, exclude }: { include: Set<Table>; exclude: Set<Table> },
): { tree: Tree; paths: Map<Table, Hop[]> } {
  const up = groupBy(graph.toParents, (link) => link.child);
  const down = groupBy(graph.toChildren, (link) => link.parent);
  const including = include.size > 0;
  const hopsFrom = (table: Table, depth: number): Hop[] => {
    const parents = including || depth <= query.joinDepth ? (up.get(table) ?? []) : [];
    const children = including || depth <= query.backrefDepth ? (down.get(table) ?? []) : [];
    return [
      ...parents.map((link): Hop => ({ link, direction: 'parents' })),
      ...children.map((link): Hop => ({ link, direction: 'children' })),
    ];
  };

  const top: Tree = { node: { table: root, roots: [] }, branches: [] };
  const visits: Visit[] = [];
  const expanded = new Set<Table>();
  let level: Visit[] = exclude.has(root) ? [] : [{ tree: top, path: [] }];
  while (level.length > 0) {
    const next: Visit[] = [];
    for (const { tree, path } of level) {
      const from = tree.node;
      for (const hop of hopsFrom(from.table, path.length + 1)) {
        const { table } = endsOf(hop);
        if (exclude.has(table) || path.some((edge) => edge.link === hop.link)) continue;
        if (hop.direction === 'children' && expanded.has(table) && table !== from.table) continue;
        const limit = hop.direction === 'children' ? query.backrefLimit : undefined;
        const edge: WalkEdge = { ...hop, from, to: { table, roots: [] }, filter: [], limit };
        const branch = { edge, tree: { node: edge.to, branches: [] } };
        tree.branches.push(branch);
        next.push({ tree: branch.tree, path: [...path, edge] });
      }
      expanded.add(from.table);
    }
    for (const visit of next) visits.push(visit);
    level = next.filter(({ tree }) => !expanded.has(tree.node.table));
    // Without depths to bound it, expanding every occurrence of a table would grow exponentially.
    if (including) level = [...cheapest(level).values()];
  }
  if (!including) return { tree: top, paths: new Map() };

  const kept = [...cheapest(visits)].flatMap(([table, { path }]) => (include.has(table) ? [path] : []));
  prune(top, new Set(kept.flat()));
  const passed = kept.flatMap((path) => path.map((_, index) => path.slice(0, index + 1)));
  return { tree: top, paths: new Map([...passed, ...kept].map((path) => [path[path.length - 1].to.table, path])) };
}

/** The tree as text: `─1─` is a step to one parent, `─n─` a step to many children. */
export function drawTree(tree: Tree, indent = ''): string[] {
  const lines = tree.branches.flatMap(({ edge, tree: inner }, index) => {
    const last = index === tree.branches.length - 1;
    const mark = edge.direction === 'parents' ? '1' : 'n';
    const line = `${indent}${last ? '└' : '├'}─${mark}─ ${inner.node.table.id} (${edge.link.key.columns.join(', ')})`;
    return [line, ...drawTree(inner, `${indent}${last ? ' ' : '│'}    `)];
  });
  return indent === '' ? [tree.node.table.id, ...lines] : lines;
}
