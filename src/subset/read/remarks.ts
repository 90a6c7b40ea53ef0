import type { Remark } from '../../model/extraction.js';
import { describeLink } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { WalkEdge } from '../../model/walk.js';
import { groupBy } from '../../util/group-by.js';
import { knownCount, type NodeState, type Selection, tableSelectionOf } from '../walk/selection.js';

const rowCount = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;
const listed = (items: string[]): string => [...new Set(items)].join(', ');

function whyNoChildren(selection: Selection, table: Table, edges: WalkEdge[]): string {
  const parents = edges.map((edge) => edge.from.table).filter((parent) => parent !== table);
  const names = listed(parents.map((parent) => parent.id));
  if (table.counted && table.estimatedRows === 0) return 'it is empty in the source';
  if (edges.every((edge) => edge.filter.length > 0)) {
    return `no row both points at a taken row of ${names} and passes upstream_filters`;
  }
  const noParentRows = parents.every((parent) => knownCount(tableSelectionOf(selection, parent)) === 0);
  return noParentRows ? `no row of ${names} was taken` : `no row points at a root or child row of ${names}`;
}

/** Describes the rows that `"child_rows": "all_parents"` kept out at one node, if there are any. */
function allParentsRemark({ rejected }: NodeState): string | undefined {
  if (rejected.rowIds.size === 0) return undefined;
  return (
    `the all_parents rule held back ${rowCount(rejected.rowIds.size)} whose other parent was not taken ` +
    `(${listed([...rejected.links].map(describeLink))}); "child_rows": "any_parent" takes them`
  );
}

/** Says, for the tables at or below the roots, which rules kept rows out and why a table would be empty. */
export function remarksOf(selection: Selection): Map<string, Remark> {
  const { walk, states } = selection;
  const toChildren = walk.edges.filter((edge) => edge.direction === 'children');
  const edgesInto = groupBy(toChildren, (edge) => edge.to.table);
  const statesByTable = groupBy(states.values(), (state) => state.node.table);
  const whyEmpty = (table: Table): string | undefined => {
    if (walk.caps.get(table) === 0) return 'max_rows_per_table is 0';
    if (statesByTable.get(table)?.some(({ node }) => node.roots.length > 0)) return 'no row matches as a root';
    const edges = edgesInto.get(table);
    return edges && whyNoChildren(selection, table, edges);
  };

  const remarks = new Map<string, Remark>();
  for (const { table, overCap } of selection.tables.values()) {
    const nodeStates = walk.whole.has(table) ? [] : (statesByTable.get(table) ?? []);
    const reasons = nodeStates.map(allParentsRemark).filter((reason) => reason !== undefined);
    if (overCap > 0) reasons.push(`max_rows_per_table held back ${rowCount(overCap)}`);
    const ifEmpty = whyEmpty(table);
    if (reasons.length > 0 || ifEmpty) remarks.set(table.id, { heldBack: reasons.join('; ') || undefined, ifEmpty });
  }
  return remarks;
}
