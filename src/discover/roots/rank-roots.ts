import type { Table } from '../../model/schema.js';
import { HANDFUL, type Outline } from './outline.js';
import { firmShares } from './owned-shares.js';
import { hasLogins, isActorLink, type TableKind } from './table-kinds.js';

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

const FEWEST_TENANTS = 5;

/** Tenants under a name that we do not know show by the tables that point straight at them, above all the logins. */
function looksLikeTenants(table: Table, outline: Outline): boolean {
  const members = outline
    .linksTo(table)
    .filter((link) => link.fill > 0.9 && link.key.where === undefined && !isActorLink(link))
    .map((link) => link.child);
  const hasUsers = members.some(
    (child) =>
      outline.kindOf(child) === 'people' && hasLogins(child) && child.estimatedRows >= table.estimatedRows * 1.5,
  );
  const { length } = outline.tables;
  return new Set(members).size >= (hasUsers ? Math.max(2, length * 0.15) : Math.max(4, length * 0.5));
}

/** Returns the kind that a table counts as. The `accounts` of a bank's customers are no tenants. */
function kindAsRoot(table: Table, outline: Outline): TableKind {
  const named = outline.kindOf(table);
  if (named !== 'tenants' && !(named === 'other' && looksLikeTenants(table, outline))) {
    return named;
  }
  const belongsToPerson = outline
    .linksFrom(table)
    .some((link) => link.fill > 0.9 && outline.kindOf(link.parent) === 'people' && !isActorLink(link));
  return belongsToPerson ? 'people' : 'tenants';
}

function aptnessOf(table: Table, outline: Outline): number {
  const kind = kindAsRoot(table, outline);
  if (table.estimatedRows < 2) {
    return APTNESS[kind] / 1000;
  }
  const fewestToSample = outline.kindOf(table) === 'tenants' ? FEWEST_TENANTS : HANDFUL;
  return table.estimatedRows < fewestToSample ? APTNESS[kind] / 5 : APTNESS[kind];
}

/** Returns the tables, with the best one to sample first: the one whose rows own most of the database. */
export function rankRoots(outline: Outline): Table[] {
  const scored = outline.tables.map((table) => {
    const shares = [...firmShares(table, outline)];
    const owned = shares.reduce((sum, [below, share]) => sum + share * outline.weightOf(below), 0);
    return { table, score: owned * aptnessOf(table, outline) };
  });
  return scored.sort((a, b) => b.score - a.score).map(({ table }) => table);
}
