import type { Table } from '../../model/schema.js';
import { leadsDown, type Outline, type UsedLink } from './outline.js';
import { isActorLink } from './table-kinds.js';

/** This holds, for each table at or below a root, the share of its rows that belong to some row of the root. */
export type Shares = Map<Table, number>;

/** A row belongs less to who made it than to what it is part of. */
export const ACTOR_WEIGHT = 0.4;

/** A table counts as owned if at least this share of its rows are. */
export const OWNED = 0.2;

const FEW_ACTORS = 50;

/** Tells whether a few people made all of a table, as staff make a catalog. A sample of people is likely to miss them. */
export function hasFewActors(link: UsedLink): boolean {
  const { child, parent, fill, parentsUsed } = link;
  const areFew = parentsUsed < Math.min(FEW_ACTORS, parent.estimatedRows / 5);
  return areFew && child.estimatedRows * fill >= parentsUsed * 5 && isActorLink(link);
}

/** Returns the shares that a root owns. A link to an actor counts `actorWeight` times as much as another. */
export function ownedShares(root: Table, outline: Outline, actorWeight = 1): Shares {
  const shares: Shares = new Map([[root, 1]]);
  const shareOf = (table: Table): number => {
    let byContainers = 0;
    let byActor = 0;
    for (const link of outline.linksFrom(table).filter((other) => leadsDown(other) && !hasFewActors(other))) {
      const share = link.fill * (shares.get(link.parent) ?? 0);
      if (isActorLink(link)) {
        byActor = Math.max(byActor, share * actorWeight);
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
