import type { Graph } from '../../model/graph.js';
import type { ChildRows } from '../../model/job.js';
import { downward, type Link } from '../../model/link.js';
import { type Condition, linkApplies } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { Owners, WalkEdge } from '../../model/walk.js';
import { orderGroups, reachable } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import { ownershipOf, type PreferredColumns, possibleOwners } from './ownership.js';

/** A descent is one walk down from the roots of some tables. It has its own node at each table that it reaches. */
export interface Descent {
  targets: Set<Table>;
  links: Pick<WalkEdge, 'link' | 'checksAllParents' | 'owns'>[];
  owners?: Map<Table, Owners[]>;
}

type ChildRowsRule = (targets: Set<Table>, graph: Graph, preferred: PreferredColumns) => Descent[];

/** Each value of `child_rows` has a rule, which says what links lead down from the targets' tables. */
export const CHILD_ROWS_RULES: Record<ChildRows, ChildRowsRule> = {
  all_parents: allParentsDescents,
  any_parent: anyParentDescents,
  owned: ownedDescents,
};

/** Under `any_parent`, a row is taken if any of its links points at a taken row, in the targets' own tables too. */
function anyParentDescents(targets: Set<Table>, graph: Graph, preferred: PreferredColumns): Descent[] {
  const links = below(targets, graph.toChildren).links.map((link) => ({ link }));
  // The owners choose no row here, but tell afterwards whether rows of other roots came along.
  const owners = [...targets].flatMap((target) => ownersBelow(target, graph, preferred));
  return [{ targets, links, owners: byTable(owners) }];
}

/**
 * Under `all_parents`, a target's table takes only its roots, and every link can keep a row out. A link on a cycle is
 * the exception, as the parent that it points at may yet be taken.
 */
function allParentsDescents(targets: Set<Table>, graph: Graph): Descent[] {
  const usable = graph.toChildren.filter((link) => !targets.has(link.child));
  const { tables, links } = below(targets, usable);
  const groups = orderGroups([...tables], downward(links));
  const groupOf = new Map(groups.flatMap((group) => group.map((table) => [table, group])));
  const isOnCycle = (link: Link): boolean => groupOf.get(link.parent) === groupOf.get(link.child);
  return [{ targets, links: links.map((link) => ({ link, checksAllParents: !isOnCycle(link) })) }];
}

/** Under `owned`, each target's table is walked on its own, and a link brings only the rows that it owns. */
function ownedDescents(targets: Set<Table>, graph: Graph, preferred: PreferredColumns): Descent[] {
  return [...targets].map((target) => {
    const owners = ownersBelow(target, graph, preferred);
    const links = owners.flatMap((some) =>
      some.links.map((owner) => ({ link: owner.link, owns: ownsCondition(owner, some.links) })),
    );
    return { targets: new Set([target]), links, owners: byTable(owners) };
  });
}

function ownersBelow(target: Table, graph: Graph, preferred: PreferredColumns): Owners[] {
  const tables = [...ownershipOf(target, graph.toChildren, preferred).values()];
  return tables.map(({ owners }) => ({ target, links: possibleOwners(owners) }));
}

function byTable(owners: Owners[]): Map<Table, Owners[]> {
  return groupBy(owners, ({ links }) => links[0].link.child);
}

/** Returns the conditions under which a link that applies to a row owns it: the first link that applies is of its group. */
function ownsCondition(owner: Owners['links'][number], owners: Owners['links']): Condition[] {
  const conditions: Condition[] = [];
  const peersApply: Condition[] = [];
  for (const { link, group } of owners.slice(0, owners.indexOf(owner))) {
    if (group === owner.group) peersApply.push(linkApplies(link));
    else conditions.push({ kind: 'or', of: [{ kind: 'untrue', of: linkApplies(link) }, ...peersApply] });
  }
  return conditions;
}

/** Returns the tables at or below the targets, and the links that lead down from them. */
function below(targets: Set<Table>, usable: Link[]): { tables: Set<Table>; links: Link[] } {
  const tables = reachable(targets, downward(usable));
  return { tables, links: usable.filter((link) => tables.has(link.parent)) };
}
