import type { Table } from '../../model/schema.js';
import { HANDFUL, leadsDown, type Outline, type UsedLink } from './outline.js';
import { isActorLink } from './table-kinds.js';

/** This holds, for each table at or below a root, the share of its rows that belong to some row of the root. */
export type Shares = Map<Table, number>;

/** A row belongs less to who made it than to what it is part of. */
export const ACTOR_WEIGHT = 0.4;

/** A table counts as owned if at least this share of its rows are. */
export const OWNED = 0.2;

const FEW_ACTORS = 50;

/** Tells whether many rows hang from fewer than `few` parents among many, which a sample of those is likely to miss. */
function isLopsided({ child, parent, fill, parentsUsed }: UsedLink, few: number): boolean {
  return parentsUsed < Math.min(few, parent.estimatedRows / 5) && child.estimatedRows * fill >= parentsUsed * 5;
}

/** Tells whether a few people made all of a table, as staff make a catalog. */
export function hasFewActors(link: UsedLink): boolean {
  return isLopsided(link, FEW_ACTORS) && isActorLink(link);
}

/** Returns the shares that a root owns, where each link hands down `weightOf` times what it could. */
function sharesBelow(root: Table, outline: Outline, weightOf: (link: UsedLink) => number): Shares {
  const shares: Shares = new Map([[root, 1]]);
  const shareOf = (table: Table): number => {
    let byContainers = 0;
    let byActor = 0;
    for (const link of outline.linksFrom(table).filter((other) => leadsDown(other) && !hasFewActors(other))) {
      const share = weightOf(link) * link.fill * (shares.get(link.parent) ?? 0);
      if (isActorLink(link)) {
        byActor = Math.max(byActor, share);
      } else {
        // Optional links tend to stand in for each other, as those of a polymorphic column do.
        byContainers = link.fill < 1 ? byContainers + share : Math.max(byContainers, share);
      }
    }
    return Math.min(1, Math.max(byContainers, byActor));
  };
  // The loop also visits what it adds. A table comes again only if its share has grown by much, so cycles end.
  const queue = [root];
  for (const parent of queue) {
    for (const { child } of outline.linksTo(parent)) {
      const share = shareOf(child);
      if (share > (shares.get(child) ?? 0) + 0.02) {
        shares.set(child, share);
        queue.push(child);
      }
    }
  }
  return shares;
}

/** Returns the shares that a root owns. */
export function ownedShares(root: Table, outline: Outline): Shares {
  return sharesBelow(root, outline, () => 1);
}

/** Returns the shares that a root owns firmly: less by way of actors, and nothing that only a few of its rows have. */
export function firmShares(root: Table, outline: Outline): Shares {
  return sharesBelow(root, outline, (link) => {
    if (isLopsided(link, HANDFUL)) {
      return 0;
    }
    return isActorLink(link) ? ACTOR_WEIGHT : 1;
  });
}
