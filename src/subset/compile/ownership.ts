import type { Link } from '../../model/link.js';
import type { Column, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';

/** This measures a chain of links up to a target's table. Fewer nullable links is nearer, and then fewer links. */
export interface Distance {
  nullable: number;
  links: number;
}

/** This is a link that may own a table's rows. */
export interface RankedLink {
  link: Link;
  /** This measures the best chain that starts with the link. */
  distance: Distance;
  /** Links that share this number own a row together, as a message's sender and recipient do. */
  group: number;
}

/** This says how the rows of one table belong to a target. */
export interface Ownership {
  distance: Distance;
  /** The first of these that applies to a row is its owner, with the others of its group. */
  owners: RankedLink[];
}

/** For some tables, `owners` lists the columns whose links go ahead of the others. */
export type PreferredColumns = ReadonlyMap<Table, Column[]>;

export function compareDistances(a: Distance, b: Distance): number {
  return a.nullable - b.nullable || a.links - b.links;
}

/**
 * Returns the ownership of each table below a target, as `"child_rows": "owned"` sees it. `links` are those that may
 * be followed down, such as a graph's `toChildren`. The target's own table has no entry, as it takes only its roots.
 */
export function ownershipOf(
  target: Table,
  links: readonly Link[],
  preferred: PreferredColumns = new Map(),
): Map<Table, Ownership> {
  const distances = distancesTo(target, links);
  const byChild = groupBy(links, (link) => link.child);
  const ownership = new Map<Table, Ownership>();
  for (const [table, distance] of distances) {
    if (table === target) continue;
    const measured = (byChild.get(table) ?? []).flatMap((link) => {
      const beyond = distances.get(link.parent);
      return beyond ? [{ link, distance: through(link, beyond) }] : [];
    });
    ownership.set(table, { distance, owners: rank(measured, preferred.get(table) ?? []) });
  }
  return ownership;
}

/** Leaves out the links that can own no row, because another that applies to every row goes ahead of them. */
export function possibleOwners(owners: RankedLink[]): RankedLink[] {
  const last = owners.findIndex(({ link }) => !isNullable(link) && link.key.where === undefined);
  if (last < 0) return owners;
  const groups = new Set(owners.slice(0, last + 1).map(({ group }) => group));
  return owners.filter(({ group }) => groups.has(group));
}

function isNullable(link: Link): boolean {
  return link.columns.some((column) => column.nullable);
}

function through(link: Link, beyond: Distance): Distance {
  return { nullable: beyond.nullable + Number(isNullable(link)), links: beyond.links + 1 };
}

function distancesTo(target: Table, links: readonly Link[]): Map<Table, Distance> {
  const byParent = groupBy(links, (link) => link.parent);
  const distances = new Map([[target, { nullable: 0, links: 0 }]]);
  const queue = [...distances];
  // The loop also visits what it adds: a table comes again whenever a better chain to it is found.
  for (const [table, beyond] of queue) {
    if (distances.get(table) !== beyond) continue;
    for (const link of byParent.get(table) ?? []) {
      const distance = through(link, beyond);
      const known = distances.get(link.child);
      if (known && compareDistances(known, distance) <= 0) continue;
      distances.set(link.child, distance);
      queue.push([link.child, distance]);
    }
  }
  return distances;
}

/** Compares two lists of numbers as a dictionary compares words. */
function compareLists(a: number[], b: number[]): number {
  const at = a.findIndex((value, index) => index < b.length && value !== b[index]);
  return at < 0 ? a.length - b.length : a[at] - b[at];
}

/** Orders one table's links by `owners`, then by distance, and then by the places of their columns in the table. */
function rank(links: Omit<RankedLink, 'group'>[], preferred: Column[]): RankedLink[] {
  const entries = links.map(({ link, distance }) => {
    const preference = preferred.map((column) => (link.columns.includes(column) ? 0 : 1));
    const standing = [...preference, distance.nullable, distance.links];
    const places = link.columns.map((column) => link.child.columns.indexOf(column));
    return { link, distance, standing, places };
  });
  entries.sort((a, b) => compareLists(a.standing, b.standing) || compareLists(a.places, b.places));
  return entries.map(({ link, distance, standing }) => {
    const group = entries.findIndex(
      (other) => other.link.parent === link.parent && compareLists(other.standing, standing) === 0,
    );
    return { link, distance, group };
  });
}
