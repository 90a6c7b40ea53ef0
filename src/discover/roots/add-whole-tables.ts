import { downward } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import { predecessorsFirst } from '../../util/graph-algorithms.js';
import { type Design, type Need, ownedShare } from './design.js';
import { HANDFUL, type Outline } from './outline.js';
import { OWNED } from './owned-shares.js';
import { hasLogins, isActorLink } from './table-kinds.js';

const LOOKUP_ROWS = 1000;
/** A table of staff has no more rows, and a lookup with more must show that its rows are shared. */
const FEW_ROWS = 200;

/** Tells whether each row is part of one row that points at it, as an order's address or a file's content is. */
function holdsParts(table: Table, outline: Outline, design: Design): boolean {
  const links = outline.linksTo(table);
  if (links.length === 0 || table.estimatedRows <= HANDFUL || outline.kindOf(table) === 'lookup') {
    return false;
  }
  const owned = links.filter((link) => ownedShare(design, link.child) >= OWNED);
  const isOneToOne = owned.some((link) => link.variety > 0.95 && link.parentsUsed >= HANDFUL);
  const uses = links.reduce((sum, link) => sum + link.child.estimatedRows * link.fill, 0);
  return isOneToOne || (table.estimatedRows > FEW_ROWS && uses < table.estimatedRows * 2);
}

/** Tells whether copying a table whole brings no rows but those of other whole tables, and the people who made it. */
function standsAlone(table: Table, outline: Outline, design: Design): boolean {
  const isShared = table.estimatedRows === 1 || ['settings', 'lookup'].includes(outline.kindOf(table));
  if (!isShared && ownedShare(design, table) >= OWNED) {
    return false;
  }
  return outline.linksFrom(table).every((link) => {
    const leadsBack = outline.linksTo(table).some((other) => other.child === link.parent);
    const isOnSmallCycle = leadsBack && link.parent.estimatedRows <= HANDFUL;
    return design.whole.has(link.parent) || isActorLink(link) || isOnSmallCycle;
  });
}

function holdsStaff(table: Table, outline: Outline, design: Design): boolean {
  const rows = table.estimatedRows;
  if (!hasLogins(table) || rows > FEW_ROWS || ownedShare(design, table) >= OWNED) {
    return false;
  }
  // Where each tenant has logins of its own, there are more of them than tenants.
  const kind = outline.kindOf(table);
  return kind === 'staff' || (kind === 'people' && rows * 4 <= design.roots[0].table.estimatedRows);
}

function isLookup(table: Table, outline: Outline): boolean {
  const kind = outline.kindOf(table);
  if (kind === 'tenants' || kind === 'people' || (kind !== 'lookup' && outline.personal.has(table))) {
    return table.estimatedRows < 5;
  }
  const links = outline.linksFrom(table).filter((link) => !isActorLink(link));
  const isTranslation = links.length > 0 && /translation|i18n|_lang$|_locales?$/i.test(table.name);
  const isJunction = links.length > 1 && outline.linksTo(table).length === 0;
  return table.estimatedRows <= LOOKUP_ROWS || isTranslation || isJunction || /permissions?$/i.test(table.name);
}

function needOf(table: Table, outline: Outline, design: Design): Need | undefined {
  const kind = outline.kindOf(table);
  if (kind === 'migrations' && outline.linksFrom(table).every((link) => design.whole.has(link.parent))) {
    return 'migrations';
  }
  if (kind === 'transient' || !table.counted) {
    return undefined;
  }
  if (holdsStaff(table, outline, design)) {
    return 'staff';
  }
  if (table.estimatedRows === 1 && ownedShare(design, table) < OWNED) {
    return 'settings';
  }
  if (!standsAlone(table, outline, design) || holdsParts(table, outline, design)) {
    return undefined;
  }
  if (kind === 'settings' || table.estimatedRows === 1) {
    return 'settings';
  }
  return isLookup(table, outline) ? 'lookup' : undefined;
}

/** Adds the tables that the application needs whole, whichever roots are sampled. It leaves those in `settled` alone. */
export function addWholeTables(design: Design, outline: Outline, settled: Set<Table>): void {
  for (const table of predecessorsFirst(outline.tables, downward(outline.links))) {
    const need = settled.has(table) ? undefined : needOf(table, outline, design);
    if (need) {
      design.whole.set(table, need);
    }
  }
}
