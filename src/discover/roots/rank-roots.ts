import type { Table } from '../../model/schema.js';
import type { Outline } from './outline.js';
import { ACTOR_WEIGHT, ownedShares } from './owned-shares.js';
import { isActorLink, type TableKind } from './table-kinds.js';

/** A table of countries owns more rows than that of customers, so what a table owns counts by what its name says. */
const APTNESS: Record<TableKind, number> = {
  tenants: 1.5,
  people: 1,
  staff: 0.4,
  other: 0.25,
  lookup: 0.05,
  transient: 0.02,
  settings: 0.01,
  migrations: 0,
};

/** Tenants under a name that we do not know still show by how many tables point straight at them. */
function isHub(table: Table, outline: Outline): boolean {
  const links = outline.linksTo(table).filter((link) => link.fill > 0.9 && !isActorLink(link));
  return new Set(links.map((link) => link.child)).size >= Math.max(3, outline.tables.length * 0.4);
}

function aptnessOf(table: Table, outline: Outline): number {
  const named = outline.kindOf(table);
  const kind = named === 'other' && isHub(table, outline) ? 'tenants' : named;
  if (table.estimatedRows < 2) {
    return APTNESS[kind] / 1000;
  }
  const fewestToSample = kind === 'tenants' ? 5 : 20;
  const aptness = kind === named ? APTNESS[kind] : APTNESS.people * 0.8;
  return table.estimatedRows < fewestToSample ? aptness / 5 : aptness;
}

/** Returns the tables, with the best one to sample first: the one whose rows own most of the database. */
export function rankRoots(outline: Outline): Table[] {
  const scored = outline.tables.map((table) => {
    const shares = [...ownedShares(table, outline, ACTOR_WEIGHT)];
    const owned = shares.reduce((sum, [below, share]) => sum + share * outline.weightOf(below), 0);
    return { table, score: owned * aptnessOf(table, outline) };
  });
  return scored.sort((a, b) => b.score - a.score).map(({ table }) => table);
}
