import type { Remark } from '../../model/extraction.js';
import { describeLink } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { WalkEdge } from '../../model/walk.js';
import { groupBy } from '../../util/group-by.js';
import type { Audit } from '../walk/audit-links.js';
import { knownCount, type NodeState, type Selection, tableSelectionOf } from '../walk/selection.js';

const rowCount = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;
const listed = (items: string[]): string => [...new Set(items)].join(', ');

function whyNoChildren(selection: Selection, table: Table, edges: WalkEdge[]): string {
  const parents = edges.map((edge) => edge.from.table).filter((parent) => parent !== table);
  const names = listed(parents.map((parent) => parent.id));
  if (table.counted && table.estimatedRows === 0) return 'it is empty in the source';
  const taken = edges.some((edge) => edge.owns) ? 'is owned by' : 'points at';
  if (edges.every((edge) => edge.filter.length > 0)) {
    return `no row both ${taken} a taken row of ${names} and passes upstream_filters`;
  }
  const noParentRows = parents.every((parent) => knownCount(tableSelectionOf(selection, parent)) === 0);
  return noParentRows ? `no row of ${names} was taken` : `no row ${taken} a root or child row of ${names}`;
}

/** Describes the rows that `"child_rows": "all_parents"` kept out at one node, if there are any. */
function allParentsRemark({ rejected }: NodeState): string | undefined {
  if (rejected.rowIds.size === 0) return undefined;
  return (
    `the all_parents rule held back ${rowCount(rejected.rowIds.size)} whose other parent was not taken ` +
    `(${listed([...rejected.links].map(describeLink))}); "child_rows": "owned" takes those whose owner was taken`
  );
}

/** Says, for the tables at or below the roots, which rules kept rows out, why a table would be empty, and what lay outside. */
export function remarksOf(selection: Selection, audit: Audit): Map<string, Remark> {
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
    const nulled = audit.nulled.get(table.id);
    const remark: Remark = {
      heldBack: reasons.join('; ') || undefined,
      ifEmpty: whyEmpty(table),
      outsideParents: audit.outsideParents.get(table),
      nulled: nulled && [...nulled],
    };
    if (Object.values(remark).some(Boolean)) remarks.set(table.id, remark);
  }
  return remarks;
}
