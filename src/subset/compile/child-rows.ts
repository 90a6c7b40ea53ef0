import type { Graph } from '../../model/graph.js';
import type { RowSettings } from '../../model/job.js';
import { downward, type Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import { orderGroups, reachable } from '../../util/graph-algorithms.js';

/** A link that the walk follows down from the targets. */
export interface ChildLink {
  link: Link;
  /** The link can also keep a row out, which ../walk/all-parents.ts sees to. */
  checksAllParents: boolean;
}

type ChildRowsRule = (targets: Set<Table>, graph: Graph) => ChildLink[];

/** Each value of `child_rows` has a rule, which says what links lead down from the targets' tables. */
export const CHILD_ROWS_RULES: Record<RowSettings['childRows'], ChildRowsRule> = {
  all_parents: allParentsLinks,
  any_parent: anyParentLinks,
};

/** Under `any_parent`, a row is taken if any of its links points at a taken row, in the targets' own tables too. */
function anyParentLinks(targets: Set<Table>, graph: Graph): ChildLink[] {
  return below(targets, graph.toChildren).links.map((link) => ({ link, checksAllParents: false }));
}

/**
 * Under `all_parents`, a target's table takes only its roots, and every link can keep a row out. A link on a cycle is
 * the exception, as the parent that it points at may yet be taken.
 */
function allParentsLinks(targets: Set<Table>, graph: Graph): ChildLink[] {
  const usable = graph.toChildren.filter((link) => !targets.has(link.child));
  const { tables, links } = below(targets, usable);
  const groups = orderGroups([...tables], downward(links));
  const groupOf = new Map(groups.flatMap((group) => group.map((table) => [table, group])));
  return links.map((link) => ({ link, checksAllParents: groupOf.get(link.parent) !== groupOf.get(link.child) }));
}

/** Returns the tables at or below the targets, and the links that lead down from them. */
function below(targets: Set<Table>, usable: Link[]): { tables: Set<Table>; links: Link[] } {
  const tables = reachable(targets, downward(usable));
  return { tables, links: usable.filter((link) => tables.has(link.parent)) };
}
