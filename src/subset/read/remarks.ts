import type { Remark } from '../../model/extraction.js';
import { describeLink } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { WalkEdge } from '../../model/walk.js';
import { groupBy } from '../../util/group-by.js';
import { knownCount, type Selection, tableSelectionOf } from '../walk/selection.js';

const rowCount = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;
const listed = (items: string[]): string => [...new Set(items)].join(', ');

function whyNoChildren(selection: Selection, table: Table, edges: WalkEdge[]): string {
  const parents = edges.map((edge) => edge.from.table).filter((parent) => parent !== table);
  const names = listed(parents.map((parent) => parent.id));
  if (table.counted && table.estimatedRows === 0) return 'it is empty in the source';
  if (edges.every((edge) => edge.filter.length > 0)) {
    return `no row both points at a taken row of ${names} and passes upstream_filters`;
  }
  const starved = parents.every((parent) => knownCount(tableSelectionOf(selection, parent)) === 0);
  return starved ? `no row of ${names} was taken` : `no row points at a root or child row of ${names}`;
}

/** For the tables at or below the roots: what held rows back, and why there would be none. */
export function remarksOf(selection: Selection): Map<string, Remark> {
  const { walk, states } = selection;
  const down = walk.edges.filter((edge) => edge.direction === 'children');
  const arriving = groupBy(down, (edge) => edge.to.table);
  const stationsAt = groupBy(states.values(), (state) => state.node.table);
  const remarks = new Map<string, Remark>();
  for (const { table, overCap } of selection.tables.values()) {
    const reasons: string[] = [];
    const own = stationsAt.get(table) ?? [];
    for (const { vetoed } of walk.whole.has(table) ? [] : own) {
      if (vetoed.rowIds.size === 0) continue;
      reasons.push(
        `the all_parents rule held back ${rowCount(vetoed.rowIds.size)} whose other parent was not taken ` +
          `(${listed([...vetoed.links].map(describeLink))}); "child_rows": "any_parent" takes them`,
      );
    }
    if (overCap > 0) reasons.push(`max_rows_per_table held back ${rowCount(overCap)}`);
    const edges = arriving.get(table);
    let ifEmpty = edges && whyNoChildren(selection, table, edges);
    if (own.some(({ node }) => node.roots.length > 0)) ifEmpty = 'no row matches as a root';
    if (walk.caps.get(table) === 0) ifEmpty = 'max_rows_per_table is 0';
    if (reasons.length > 0 || ifEmpty) remarks.set(table.id, { heldBack: reasons.join('; ') || undefined, ifEmpty });
  }
  return remarks;
}
