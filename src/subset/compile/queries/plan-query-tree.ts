import type { Graph } from '../../../model/graph.js';
import type { Query } from '../../../model/job.js';
import type { Link } from '../../../model/link.js';
import { endsOf, type Hop, hopToChildren, hopToParents } from '../../../model/query.js';
import type { Table } from '../../../model/schema.js';
import type { Tree, WalkEdge } from '../../../model/walk.js';
import { groupBy } from '../../../util/group-by.js';

/** These are a query's `join_depth`, `backref_depth`, `backref_limit`, `include` and `exclude`. */
export interface TreeOptions extends Pick<Query, 'joinDepth' | 'backrefDepth' | 'backrefLimit'> {
  include: Set<Table>;
  exclude: Set<Table>;
}

/** A visit is one occurrence of a table in the tree, with the edges that lead to it from the root. */
interface Visit {
  tree: Tree;
  path: WalkEdge[];
}

/**
 * Plans a query's tree of tables breadth-first, by DBcut's rules. With `include`, the tree is cut down to the paths to
 * those tables, and `paths` leads to each table that is left in it.
 */
export function planQueryTree(
  root: Table,
  graph: Graph,
  options: TreeOptions,
): { tree: Tree; paths: Map<Table, Hop[]> } {
  const tree: Tree = { node: { table: root, roots: [] }, branches: [] };
  const visits = new TreeBuilder(graph, options).grow(tree);
  if (options.include.size === 0) return { tree, paths: new Map() };

  const included = cheapestVisits(visits).filter((visit) => options.include.has(tableOf(visit)));
  const keptPaths = included.map(({ path }) => path);
  prune(tree, new Set(keptPaths.flat()));
  return { tree, paths: pathsByTable(keptPaths) };
}

class TreeBuilder {
  private readonly linksByChild: Map<Table, Link[]>;
  private readonly linksByParent: Map<Table, Link[]>;
  private readonly expanded = new Set<Table>();
  /** With `include`, the depths do not count. */
  private readonly ignoresDepths: boolean;

  constructor(
    graph: Graph,
    private readonly options: TreeOptions,
  ) {
    this.linksByChild = groupBy(graph.toParents, (link) => link.child);
    this.linksByParent = groupBy(graph.toChildren, (link) => link.parent);
    this.ignoresDepths = options.include.size > 0;
  }

  /** Adds branches level by level, and returns every visit. A table is expanded only at its shallowest level. */
  grow(top: Tree): Visit[] {
    const levels: Visit[][] = [];
    let toExpand: Visit[] = this.options.exclude.has(top.node.table) ? [] : [{ tree: top, path: [] }];
    while (toExpand.length > 0) {
      const level = toExpand.flatMap((visit) => this.expand(visit));
      levels.push(level);
      toExpand = level.filter((visit) => !this.expanded.has(tableOf(visit)));
      // Without depths to bound it, expanding every occurrence of a table would grow exponentially.
      if (this.ignoresDepths) toExpand = cheapestVisits(toExpand);
    }
    return levels.flat();
  }

  private expand({ tree, path }: Visit): Visit[] {
    const from = tree.node;
    const visits: Visit[] = [];
    for (const hop of this.hopsFrom(from.table, path.length + 1)) {
      const { table } = endsOf(hop);
      const goesDown = hop.direction === 'children';
      if (this.options.exclude.has(table) || path.some((edge) => edge.link === hop.link)) continue;
      if (goesDown && this.expanded.has(table) && table !== from.table) continue;
      const limit = goesDown ? this.options.backrefLimit : undefined;
      const edge: WalkEdge = { ...hop, from, to: { table, roots: [] }, filter: [], limit };
      const subtree: Tree = { node: edge.to, branches: [] };
      tree.branches.push({ edge, tree: subtree });
      visits.push({ tree: subtree, path: [...path, edge] });
    }
    this.expanded.add(from.table);
    return visits;
  }

  private hopsFrom(table: Table, depth: number): Hop[] {
    const hops: Hop[] = [];
    if (this.ignoresDepths || depth <= this.options.joinDepth) {
      hops.push(...(this.linksByChild.get(table) ?? []).map(hopToParents));
    }
    if (this.ignoresDepths || depth <= this.options.backrefDepth) {
      hops.push(...(this.linksByParent.get(table) ?? []).map(hopToChildren));
    }
    return hops;
  }
}

const tableOf = ({ tree }: Visit): Table => tree.node.table;

const childHops = ({ path }: Visit): number => path.filter((edge) => edge.direction === 'children').length;

/** Returns, of the visits to each table, the first with the fewest hops to children. */
function cheapestVisits(visits: Visit[]): Visit[] {
  const best = new Map<Table, Visit>();
  for (const visit of visits) {
    const rival = best.get(tableOf(visit));
    if (!rival || childHops(visit) < childHops(rival)) best.set(tableOf(visit), visit);
  }
  return [...best.values()];
}

function prune(tree: Tree, kept: Set<WalkEdge>): void {
  tree.branches = tree.branches.filter(({ edge }) => kept.has(edge));
  for (const branch of tree.branches) prune(branch.tree, kept);
}

/** Returns the way to each table on the paths. An included table's own path wins over one that only passes it. */
function pathsByTable(paths: WalkEdge[][]): Map<Table, Hop[]> {
  const prefixes = paths.flatMap((path) => path.map((_, index) => path.slice(0, index + 1)));
  const byTable = new Map<Table, Hop[]>();
  for (const path of [...prefixes, ...paths]) byTable.set(path[path.length - 1].to.table, path);
  return byTable;
}
