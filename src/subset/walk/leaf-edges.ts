import { isExact, type Link } from '../../model/link.js';
import { isUnique, type Table } from '../../model/schema.js';
import type { Walk, WalkEdge } from '../../model/walk.js';
import { groupBy } from '../../util/group-by.js';

/**
 * Finds the edges that lead down to a leaf table, which is one that nothing references and that no other rule touches.
 * If no other edge arrives there, the table can be selected by its foreign key, and its row ids are never collected.
 */
export function findLeafEdges(walk: Walk, linksToParents: Map<Table, Link[]>): Set<WalkEdge> {
  const { graph } = walk;
  const nodesAt = groupBy(walk.nodes, (node) => node.table);
  const referenced = new Set([...graph.toParents, ...graph.preserved].map((link) => link.parent));
  for (const edge of walk.edges) referenced.add(edge.from.table);
  const attached = new Set([...walk.attached.keys()].map((link) => link.child));

  const isLeafTable = (table: Table): boolean => {
    const hasOwnRule = walk.whole.has(table) || attached.has(table) || walk.caps.has(table);
    return !hasOwnRule && !referenced.has(table) && nodesAt.get(table)?.length === 1;
  };
  const selectsByForeignKey = ({ link, direction, limit, filter, to }: WalkEdge): boolean => {
    if (direction !== 'children' || limit !== undefined || to.roots.length > 0) return false;
    // To follow its other links the table is read twice, and a filter that uses the clock or random() may not pass the
    // same rows again.
    if (filter.length > 0 && linksToParents.get(to.table)?.some((other) => other !== link)) return false;
    return isExact(link) && isUnique(link.parent, link.parentColumns);
  };
  return new Set(walk.edges.filter((edge) => isLeafTable(edge.to.table) && selectsByForeignKey(edge)));
}
