import type { Quoter } from '../../model/engine.js';
import type { Table } from '../../model/schema.js';
import type { Installation } from '../applications/find-installations.js';
import { addAttachedTables, attachParts } from './add-attached-tables.js';
import { addOwners } from './add-owners.js';
import { addWholeTables } from './add-whole-tables.js';
import { type Design, ownedShare } from './design.js';
import { HANDFUL, type Outline } from './outline.js';
import { OWNED, ownedShares } from './owned-shares.js';
import { rankRoots } from './rank-roots.js';
import { reachedTables } from './reached-tables.js';
import { isActorLink, kindOf } from './table-kinds.js';

export interface DesignOptions {
  /** These are the tables after `--root`. With any, no further root is chosen. */
  roots: Table[];
  /** These are all the source's tables, the empty ones too. */
  tables: Table[];
  installations: Installation[];
  quoter: Quoter;
}

/** Further roots are added until no more than this part of the database is unreached. */
const UNREACHED_WEIGHT = 0.02;

function addRoot(design: Design, table: Table, outline: Outline): void {
  design.roots.push({ table, shares: ownedShares(table, outline) });
}

/** Adds what a known application needs. */
function addInstallation(design: Design, installation: Installation): void {
  const { application } = installation;
  const roots = design.roots.map((root) => root.table);
  for (const [name, need] of Object.entries(application.whole)) {
    const table = installation.table(name);
    if (table && !roots.includes(table)) {
      design.whole.set(table, need);
    }
  }
  for (const root of application.roots) {
    const table = installation.table(root.table);
    if (table && !design.fixedRoots.some((other) => other.table === table && other.where === root.where)) {
      design.fixedRoots.push({ ...root, table });
    }
  }
  for (const { table, column } of installation.columns(application.attached)) {
    design.attached.set(table, column);
  }
  for (const { table, column } of installation.columns(application.owners)) {
    design.owners.set(table, [column]);
  }
}

/** Adds the rows that belong to nobody, from each table of settings in which other rows belong to somebody. */
function addGlobalSettings(design: Design, outline: Outline, quoter: Quoter): void {
  for (const table of outline.tables) {
    const links = outline.linksFrom(table).filter((link) => !isActorLink(link) && !design.whole.has(link.parent));
    const columns = new Set(links.flatMap((link) => link.columns));
    const isMixed = links.length > 0 && links.every((link) => link.fill < 1 && link.columns.every((c) => c.nullable));
    if (outline.kindOf(table) === 'settings' && isMixed && outline.linksTo(table).length === 0) {
      const where = [...columns].map(({ name }) => `${quoter.quote(name)} IS NULL`).join(' AND ');
      design.fixedRoots.push({ table, where, reason: 'the settings that belong to nobody' });
    }
  }
}

/** An unreached table has no reached one below it, so a further root never brings parts of another root's rows. */
function addFurtherRoots(design: Design, outline: Outline, ranked: Table[]): void {
  const wanted = ranked.filter((table) => outline.kindOf(table) !== 'transient');
  for (;;) {
    const reached = reachedTables(design, outline);
    const unreached = wanted.filter((table) => !reached.has(table));
    if (unreached.reduce((sum, table) => sum + outline.weightOf(table), 0) <= UNREACHED_WEIGHT) {
      return;
    }
    addRoot(design, unreached[0], outline);
    addAttachedTables(design, outline);
  }
}

/** Adds the roots that the user or a known application names, or else the best one. */
function addFirstRoots(design: Design, outline: Outline, ranked: Table[], options: DesignOptions): void {
  for (const table of options.roots) {
    addRoot(design, table, outline);
  }
  if (options.roots.length > 0) {
    return;
  }
  for (const table of options.installations.flatMap((found) => found.tables(found.application.sampled))) {
    if (table.estimatedRows >= HANDFUL && ownedShare(design, table) < OWNED) {
      addRoot(design, table, outline);
    }
  }
  if (design.roots.length === 0) {
    // In a database that has no rows yet, only the names are left to go by.
    const named = options.tables.find((table) => ['tenants', 'people'].includes(kindOf(table)));
    addRoot(design, ranked[0] ?? named ?? options.tables[0], outline);
  }
}

/** Chooses the roots, the tables to copy whole, and what follows what. */
export function designSubset(outline: Outline, options: DesignOptions): Design {
  const design: Design = { roots: [], fixedRoots: [], whole: new Map(), attached: new Map(), owners: new Map() };
  const ranked = rankRoots(outline);
  addFirstRoots(design, outline, ranked, options);
  for (const installation of options.installations) {
    addInstallation(design, installation);
  }
  const settled = [...design.roots.map(({ table }) => table), ...design.whole.keys(), ...design.attached.keys()];
  addWholeTables(design, outline, new Set(settled));
  addGlobalSettings(design, outline, options.quoter);
  addAttachedTables(design, outline);
  if (options.roots.length === 0) {
    addFurtherRoots(design, outline, ranked);
  }
  attachParts(design, outline);
  addOwners(design, outline);
  return design;
}
