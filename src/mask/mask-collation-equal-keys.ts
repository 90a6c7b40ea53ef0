import { keyFrom } from '../codec/keys.js';
import type { Extraction, LinkState } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { forEachElement, linkedArrays } from './linked-arrays.js';
import type { ColumnPlan, MaskPlan } from './mask-plan.js';
import { clearText, inFormOf, type Masker } from './masker.js';

function maskersOf(link: Link, plan: MaskPlan): (Masker | undefined)[] {
  return link.parentColumns.map((column) => plan.columns.get(column)?.own);
}

/** Follows the replacements from a child's key to that of its topmost parent. */
function parentText(text: string, replacements: Map<string, string>): string {
  let found = text;
  for (let next = replacements.get(found); next !== undefined; next = replacements.get(found)) found = next;
  return found;
}

/** Returns, for each masker, the keys that equal another only by collation, each mapped toward its parent's. */
function gatherReplacements(plan: MaskPlan, links: Extraction['links']): Map<Masker, Map<string, string>> {
  const gathered = new Map<Masker, Map<string, string>>();
  for (const [link, { collationEqualKeys }] of links) {
    for (const [at, masker] of maskersOf(link, plan).entries()) {
      if (!masker || collationEqualKeys.length === 0) continue;
      const replacements = gathered.get(masker) ?? new Map<string, string>();
      gathered.set(masker, replacements);
      for (const { child, parent } of collationEqualKeys) {
        const from = parentText(clearText(child[at] ?? '', link.columns[at]), replacements);
        const to = parentText(clearText(parent[at] ?? '', link.parentColumns[at]), replacements);
        if (from !== to) replacements.set(from, to);
      }
    }
  }
  return gathered;
}

/** Returns a plan in which a key gets its parent's masked value, though it is in an array or equal only by collation. */
export function withParentKeys(plan: MaskPlan, links: Extraction['links']): MaskPlan {
  const gathered = gatherReplacements(plan, links);
  const viaParent = (masker: Masker): Masker => {
    const replacements = gathered.get(masker);
    if (!replacements?.size) return masker;
    return (value, column, row) => {
      const text = clearText(value, column);
      return masker(replacements.has(text) ? inFormOf(value, parentText(text, replacements)) : value, column, row);
    };
  };
  const arrays = linkedArrays([...links.keys()]);
  const change = (column: Column, { own, byLink, ...rest }: ColumnPlan): ColumnPlan => {
    const element = arrays.get(column);
    const forKeys = (masker: Masker): Masker =>
      element ? forEachElement(viaParent(masker), element) : viaParent(masker);
    return {
      ...rest,
      own: own && forKeys(own),
      byLink: new Map([...byLink].map(([link, masker]) => [link, forKeys(masker)])),
    };
  };
  return { ...plan, columns: new Map([...plan.columns].map(([column, own]) => [column, change(column, own)])) };
}

/** Masks a link's collation-equal keys. Masked parts end up identical, so a pair stays listed only for its other parts. */
export function maskCollationEqualKeys(link: Link, state: LinkState, plan: MaskPlan): LinkState {
  const maskers = maskersOf(link, plan);
  if (!maskers.some(Boolean)) return state;
  const { parentColumns } = link;
  const unmaskedKey = (values: Row) =>
    keyFrom(
      values.map((value, at) => (maskers[at] ? '' : value)),
      parentColumns,
    );
  const collationEqualKeys = state.collationEqualKeys
    .filter(({ child, parent }) => unmaskedKey(child) !== unmaskedKey(parent))
    .map(({ child, parent }) => {
      const row = { columns: parentColumns, values: parent, masked: parent };
      const masked = parent.map((value, at) => {
        const masker = maskers[at];
        return masker && value !== null ? masker(value, parentColumns[at], row) : value;
      });
      return { child: child.map((value, at) => (maskers[at] ? masked[at] : value)), parent: masked };
    });
  return { ...state, collationEqualKeys };
}
