import { describeLink, isExact, type Link } from '../../model/link.js';
import { hopToParents } from '../../model/query.js';
import type { Row } from '../../model/values.js';
import { type Owners, ownersAmong, type WalkEdge } from '../../model/walk.js';
import { filterKeys, KeySet } from '../../spill/key-set.js';
import { groupBy } from '../../util/group-by.js';
import { matchParents } from './match-parents.js';
import { type NodeState, type Selection, type Stray, slicesOf } from './selection.js';
import type { Workspace } from './workspace.js';

/**
 * Finds the tables to which `any_parent` has brought rows that belong to no root. It must run before the completion,
 * which adds those rows' owners as required parents.
 */
export async function findStrays(selection: Selection, workspace: Workspace): Promise<Stray[]> {
  const { walk, states } = selection;
  if (walk.childRows !== 'any_parent') return [];
  const strays: Stray[] = [];
  for (const [node, edges] of groupBy(walk.edges, (edge) => edge.to)) {
    const state = states.get(node);
    if (!state || walk.whole.has(node.table)) continue;
    if (node.roots.length > 0) {
      if (state.rows.rowIds.size > state.rootCount) strays.push({ table: node.table });
    } else if (node.owners?.every(({ links }) => hasOtherWays(links, edges))) {
      const untaken = new Map<Link, KeySet>();
      for (const edge of edges) untaken.set(edge.link, await valuesNotTaken(edge, state, selection, workspace));
      const owner = await findUntakenOwner(state, untaken, workspace);
      if (owner) strays.push({ table: node.table, owner });
      for (const values of untaken.values()) values.clear();
    }
  }
  return strays;
}

export function describeStrays(strays: Stray[]): string {
  const tables = strays.map(({ table, owner }) =>
    owner ? `${table.id} (their owner is ${describeLink(owner)})` : `${table.id} (beyond its roots)`,
  );
  return (
    `The any_parent rule brought rows that belong to none of the roots, in ${tables.join(', ')}. ` +
    '"child_rows": "owned", or --child-rows owned, leaves them out.'
  );
}

/** Tells whether an edge can bring a row that it does not own. */
function hasOtherWays(owners: Owners['links'], edges: WalkEdge[]): boolean {
  return owners.filter(({ group }) => group === owners[0].group).length < edges.length;
}

/** Returns the values of an owner link that point at no taken row. */
async function valuesNotTaken(
  edge: WalkEdge,
  { node, result }: NodeState,
  { states }: Selection,
  { source, scratch }: Workspace,
): Promise<KeySet> {
  const { link } = edge;
  const untaken = new KeySet(scratch);
  const taken = states.get(edge.from)?.rows.valuesFor(edge);
  const mayOwn = node.owners?.some(({ links }) => links.some((owner) => owner.link === link));
  // A row has several parents by a link with a PERIOD, so no one of them is its owner.
  if (!taken || !mayOwn || link.key.period) return untaken;
  const doubtful = filterKeys(result.rows.valuesFor(hopToParents(link)).range(), (value) => !taken.has(value));
  if (isExact(link)) {
    for (const value of doubtful) untaken.add(value);
    return untaken;
  }
  for await (const [value, parent] of matchParents(source, link, doubtful)) {
    if (parent === undefined || !taken.has(parent)) untaken.add(value);
  }
  return untaken;
}

/** Reads the node's rows again until it meets one whose owners were all left out, and returns the first of those. */
async function findUntakenOwner(
  { node, rows, result }: NodeState,
  untaken: Map<Link, KeySet>,
  { source }: Workspace,
): Promise<Link | undefined> {
  if ([...untaken.values()].every((values) => values.size === 0)) return undefined;
  const readers = new Map([...untaken.keys()].map((link) => [link, rows.projection.foreignKeyReader(link)]));
  const untakenOwnerOf = (row: Row): Link | undefined => {
    const keyFor = (link: Link) => readers.get(link)?.(row);
    const owners = (node.owners ?? []).flatMap((some) => ownersAmong(some, (link) => keyFor(link) !== undefined));
    const isStray = owners.every((link) => untaken.get(link)?.has(keyFor(link) ?? ''));
    return isStray && rows.has(row) ? owners[0] : undefined;
  };
  let owner: Link | undefined;
  for (const { where } of slicesOf(result, source)) {
    for await (const batch of rows.projection.rows(source, { where })) {
      for (const row of batch) owner ??= untakenOwnerOf(row);
    }
    if (owner) break;
  }
  return owner;
}
