import { keyFrom } from '../codec/keys.js';
import type { Extraction, LinkState } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Row } from '../model/values.js';
import type { ColumnPlan, Plan } from './mask-plan.js';
import { clearText, inFormOf, type Masker } from './masker.js';

function maskersOf(link: Link, plan: Plan): (Masker | undefined)[] {
  return link.parentColumns.map((column) => plan.columns.get(column)?.own);
}

function finalSpelling(text: string, spellings: Map<string, string>): string {
  let found = text;
  for (let next = spellings.get(found); next !== undefined; next = spellings.get(found)) found = next;
  return found;
}

/** For each family's masker: the spellings that match another only by collation, each pointing toward the parent's. */
function gatherSpellings(plan: Plan, links: Extraction['links']): Map<Masker, Map<string, string>> {
  const gathered = new Map<Masker, Map<string, string>>();
  for (const [link, { collationEqualKeys }] of links) {
    for (const [at, masker] of maskersOf(link, plan).entries()) {
      if (!masker || collationEqualKeys.length === 0) continue;
      const spellings = gathered.get(masker) ?? new Map<string, string>();
      gathered.set(masker, spellings);
      for (const { child, parent } of collationEqualKeys) {
        const from = finalSpelling(clearText(child[at] ?? '', link.columns[at]), spellings);
        const to = finalSpelling(clearText(parent[at] ?? '', link.parentColumns[at]), spellings);
        if (from !== to) spellings.set(from, to);
      }
    }
  }
  return gathered;
}

/** The plan, with every key that matches its parent only by collation masked as the parent spells it. */
export function withSpellings(plan: Plan, links: Extraction['links']): Plan {
  const gathered = gatherSpellings(plan, links);
  const respelling = (masker: Masker): Masker => {
    const spellings = gathered.get(masker);
    if (!spellings?.size) return masker;
    return (value, column, row) => {
      const text = clearText(value, column);
      return masker(spellings.has(text) ? inFormOf(value, finalSpelling(text, spellings)) : value, column, row);
    };
  };
  const change = ({ own, byLink, mayCollide }: ColumnPlan): ColumnPlan => ({
    own: own && respelling(own),
    byLink: new Map([...byLink].map(([link, masker]) => [link, respelling(masker)])),
    mayCollide,
  });
  return { ...plan, columns: new Map([...plan.columns].map(([column, own]) => [column, change(own)])) };
}

/** Masked parts end up spelled alike, so a pair stays listed only for its other parts. */
export function maskCollationEqualKeys(link: Link, state: LinkState, plan: Plan): LinkState {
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
      const row = { columns: parentColumns, values: parent };
      const masked = parent.map((value, at) => {
        const masker = maskers[at];
        return masker && value !== null ? masker(value, parentColumns[at], row) : value;
      });
      return { child: child.map((value, at) => (maskers[at] ? masked[at] : value)), parent: masked };
    });
  return { ...state, collationEqualKeys };
}
