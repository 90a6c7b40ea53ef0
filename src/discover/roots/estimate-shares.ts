import { downward } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import { predecessorsFirst } from '../../util/graph-algorithms.js';
import { attaches, type Design } from './design.js';
import type { Crossings } from './measure-crossings.js';
import type { Outline, UsedLink } from './outline.js';
import { OWNED, type Shares } from './owned-shares.js';

/** Each pass follows attached tables and cycles one step further. */
const PASSES = 5;

/** Returns the chance that at least one of some independent things happens. */
function either(chances: number[]): number {
  return 1 - chances.reduce((none, chance) => none * (1 - chance), 1);
}

/** Returns the share of a link's parent table that a share of its child table points at. */
function parentShare({ child, parent, fill, parentsUsed }: UsedLink, childShare: number): number {
  const childrenEach = (child.estimatedRows * fill) / parentsUsed;
  return (parentsUsed / parent.estimatedRows) * (1 - (1 - childShare) ** childrenEach);
}

/**
 * Estimates the share of each table that a design takes, if it samples `rootShares` of its roots. It reads no row. It
 * takes the roots to be alike in size, and a link between two tables of one root to stay among that root's rows
 * unless `crossings` says otherwise.
 */
export function estimateShares(
  design: Design,
  outline: Outline,
  rootShares: number[],
  crossings: Crossings = new Map(),
): Shares {
  const sampled: Shares = new Map();
  const rootOf = new Map<Table, Table>();
  for (const [at, { table: root, shares }] of design.roots.entries()) {
    for (const [table, share] of shares) {
      sampled.set(table, either([sampled.get(table) ?? 0, share * rootShares[at]]));
      if (share >= OWNED && !rootOf.has(table) && !design.whole.has(table)) {
        rootOf.set(table, root);
      }
    }
  }
  const isWithinRoot = (link: UsedLink): boolean =>
    rootOf.has(link.child) && rootOf.get(link.child) === rootOf.get(link.parent);

  const shares: Shares = new Map();
  const shareOf = (table: Table): number => shares.get(table) ?? 0;
  const shareBringing = (link: UsedLink): number => {
    const staying = isWithinRoot(link) ? (sampled.get(link.child) ?? 0) * (1 - (crossings.get(link) ?? 0)) : 0;
    return Math.max(0, shareOf(link.child) - staying);
  };
  const childrenFirst = predecessorsFirst(outline.tables, downward(outline.links)).reverse();
  for (let pass = 0; pass < PASSES; pass++) {
    for (const table of childrenFirst) {
      const attaching = outline.linksFrom(table).filter((link) => attaches(design, link));
      const attached = either(attaching.map((link) => link.fill * shareOf(link.parent)));
      const bringing = outline.linksTo(table).filter((link) => !attaches(design, link));
      const asParent = bringing.map((link) => parentShare(link, shareBringing(link)));
      const asChild = Math.max(sampled.get(table) ?? 0, attached);
      shares.set(table, design.whole.has(table) ? 1 : either([asChild, ...asParent]));
    }
  }
  return shares;
}
