import type { Link } from '../../model/link.js';
import { isUnique, type Table } from '../../model/schema.js';
import { ownershipOf } from '../../subset/compile/ownership.js';
import { isSameList } from '../../util/is-same-list.js';
import type { Design } from './design.js';
import { leadsDown, type Outline, type UsedLink } from './outline.js';
import { ACTOR_WEIGHT, firmShares, OWNED, type Shares } from './owned-shares.js';
import { isActorLink } from './table-kinds.js';

interface Scope {
  root: Table;
  outline: Outline;
  design: Design;
  owned: Shares;
  firm: Shares;
}

/** Below a tenant, any link to one of its people is a link to an actor. */
function pointsAtActor(link: Link, { root, outline }: Scope): boolean {
  const isPerson = ['people', 'staff'].includes(outline.kindOf(link.parent));
  return isActorLink(link) || (isPerson && link.parent !== root && /user|staff|employee/i.test(link.parent.name));
}

/** Tells whether a link leads to what the row is part of, and not to something that it only uses. */
function pointsAtContainer(link: UsedLink, scope: Scope): boolean {
  const { outline, design } = scope;
  const isShared = design.whole.has(link.parent) || outline.kindOf(link.parent) === 'lookup';
  const pointsBack = outline.linksFrom(link.parent).some((other) => other.parent === link.child && other.fill === 1);
  const isExtra = isUnique(link.child, link.columns) && link.fill < 1;
  return !pointsAtActor(link, scope) && !isShared && !pointsBack && !isExtra && link.fill >= 0.1;
}

/** Tells whether a link to an actor ranks between the types of the nearest link, which is then a polymorphic pair. */
function actorSplitsTypes(ranked: UsedLink[], scope: Scope): boolean {
  const isType = (link: UsedLink): boolean => isSameList(link.columns, ranked[0].columns);
  const between = ranked.slice(0, ranked.findLastIndex(isType));
  return between.some((link) => !isType(link) && pointsAtActor(link, scope));
}

/** Returns the links that should own a table's rows in place of the one that would. `ranked` has the nearest first. */
function betterOwners(ranked: UsedLink[], scope: Scope): UsedLink[] {
  const [nearest] = ranked;
  const hold = (link: UsedLink): number => scope.firm.get(link.parent) ?? 0;
  const containers = ranked.filter(
    (link) => (scope.owned.get(link.parent) ?? 0) >= OWNED && pointsAtContainer(link, scope),
  );
  if (containers.includes(nearest)) {
    // An order's line follows the order, and not the article that some user has entered.
    const firmer = containers.find((link) => hold(link) > 0 && hold(link) * ACTOR_WEIGHT >= hold(nearest));
    if (firmer) return [firmer];
    // A comment on a task follows that task, as one on a project follows the project.
    return actorSplitsTypes(ranked, scope) ? [nearest] : [];
  }
  const isWeak = pointsAtActor(nearest, scope) || hold(nearest) <= ACTOR_WEIGHT;
  const firmestFirst = containers.sort((a, b) => hold(b) - hold(a));
  const lastNeeded = firmestFirst.findIndex((link) => link.fill === 1);
  const coverMost = containers.reduce((sum, link) => sum + link.fill, 0) >= 0.5;
  return isWeak && coverMost ? firmestFirst.slice(0, lastNeeded < 0 ? undefined : lastNeeded + 1) : [];
}

/** Adds an entry of `owners` wherever a row would else follow who made it, and not what it is part of. */
export function addOwners(design: Design, outline: Outline): void {
  const links = outline.links.filter(leadsDown);
  for (const { table: root, shares: owned } of design.roots.filter(({ shares }) => shares.size > 1)) {
    const scope = { root, outline, design, owned, firm: firmShares(root, outline) };
    for (const [table, { owners }] of ownershipOf(root, links)) {
      const ranked = owners.flatMap(({ link }) => outline.linksFrom(table).filter((used) => used === link));
      const columns = new Set(betterOwners(ranked, scope).flatMap((link) => link.columns));
      if (columns.size > 0 && !design.owners.has(table) && !design.whole.has(table)) {
        design.owners.set(table, [...columns]);
      }
    }
  }
}
