import { isUnique, SMALL_TABLE } from '../../model/schema.js';
import { attaches, type Design, namingColumn, ownedShare } from './design.js';
import { estimateShares } from './estimate-shares.js';
import { leadsDown, type Outline, type UsedLink } from './outline.js';
import { hasFewActors, OWNED, type Shares } from './owned-shares.js';
import { reachedTables } from './reached-tables.js';
import { isActorLink } from './table-kinds.js';

/** A sample of this share is assumed, to tell which parents most roots have in common. */
const USUAL_SHARE = 0.05;
const COMMON_SHARE = 0.25;
/** Even a common parent brings its rows of a table that has no more than this many for each. */
const FEW_CHILDREN = 20;
/** A junction has its two links, and perhaps a key and two dates. */
const JUNCTION_COLUMNS = 5;

const childrenEach = (link: UsedLink): number => (link.child.estimatedRows * link.fill) / link.parent.estimatedRows;

/** Tells whether rows that are attached by a link would bring more of its parents, and those more rows, without end. */
function snowballs(link: UsedLink, outline: Outline, design: Design): boolean {
  const others = outline.linksFrom(link.child).filter((other) => !other.columns.includes(namingColumn(link)));
  const brought = new Set(others.map(({ parent }) => parent));
  // The loop also visits what it adds. A whole table has no more rows to bring.
  for (const table of brought) {
    if (design.whole.has(table)) {
      continue;
    }
    if (table === link.parent) {
      return true;
    }
    for (const up of outline.linksFrom(table)) {
      brought.add(up.parent);
    }
    for (const down of outline.linksTo(table).filter((other) => attaches(design, other))) {
      brought.add(down.child);
    }
  }
  return false;
}

/** Tells whether a link would bring most of a table that should only be sampled. */
function bringsTooMuch(link: UsedLink, outline: Outline, shares: Shares): boolean {
  const parentShare = shares.get(link.parent) ?? 0;
  if (parentShare === 1) {
    const { child } = link;
    const isJunction = outline.linksFrom(child).length > 1 && outline.linksTo(child).length === 0;
    return !isJunction || child.estimatedRows >= SMALL_TABLE || outline.personal.has(child);
  }
  return parentShare > COMMON_SHARE && link.child.estimatedRows >= SMALL_TABLE && childrenEach(link) > FEW_CHILDREN;
}

/** Attaches each unreached table that hangs from a reached one, such as a product's pictures, by its closest link. */
export function addAttachedTables(design: Design, outline: Outline): void {
  for (let size = -1; size < design.attached.size; ) {
    size = design.attached.size;
    const reached = reachedTables(design, outline);
    const hanging = outline.links.filter(
      (link) => reached.has(link.parent) && !reached.has(link.child) && outline.kindOf(link.child) !== 'transient',
    );
    if (hanging.length === 0) {
      return;
    }
    const shares = estimateShares(
      design,
      outline,
      design.roots.map(() => USUAL_SHARE),
    );
    const remoteness = (link: UsedLink): number => Number(isActorLink(link)) + Number(design.whole.has(link.parent));
    const usable = hanging
      .filter((link) => leadsDown(link) && (link.fill >= 0.5 || link.key.where !== undefined))
      .filter((link) => !hasFewActors(link) && !bringsTooMuch(link, outline, shares))
      .sort((a, b) => remoteness(a) - remoteness(b) || childrenEach(a) - childrenEach(b));
    for (const link of usable) {
      if (!design.attached.has(link.child) && !snowballs(link, outline, design)) {
        design.attached.set(link.child, namingColumn(link));
      }
    }
  }
}

/** Tells whether an application expects a link's rows with their parent, even with one that no root owns. */
function completesParent(link: UsedLink, outline: Outline, design: Design): boolean {
  const { child, parent } = link;
  const kind = outline.kindOf(parent);
  if (kind === 'lookup') {
    // Some roles belong to a tenant, and the others to all. Those too must keep their permissions.
    const share = ownedShare(design, parent);
    return share >= OWNED && share < 1;
  }
  const grantsRights = outline.linksFrom(child).some((other) => /(group|role|permission)s?$/i.test(other.parent.name));
  const isJunction = grantsRights && child.columns.length <= JUNCTION_COLUMNS;
  return (kind === 'people' || kind === 'staff') && (isUnique(child, link.columns) || isJunction);
}

/** Attaches what a parent is not complete without, such as a person's profile and groups, although roots own it too. */
export function attachParts(design: Design, outline: Outline): void {
  for (const table of outline.tables) {
    const links = outline.linksFrom(table).filter(({ parent }) => !design.whole.has(parent));
    const isLeaf = outline.linksTo(table).length === 0 && outline.kindOf(table) !== 'transient';
    const isSettled = design.whole.has(table) || design.attached.has(table);
    if (
      links.length === 1 &&
      isLeaf &&
      !isSettled &&
      leadsDown(links[0]) &&
      completesParent(links[0], outline, design)
    ) {
      design.attached.set(table, namingColumn(links[0]));
    }
  }
}
