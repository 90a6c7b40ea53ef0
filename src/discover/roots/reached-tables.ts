import type { Table } from '../../model/schema.js';
import type { Design } from './design.js';
import type { Outline } from './outline.js';
import { OWNED } from './owned-shares.js';

/** Returns the tables that a design gives a fair part of: as roots, children, whole or attached tables, or parents. */
export function reachedTables({ roots, fixedRoots, whole, attached }: Design, outline: Outline): Set<Table> {
  const owned = roots.flatMap(({ shares }) => [...shares].filter(([, share]) => share >= OWNED));
  const reached = new Set([
    ...owned.map(([table]) => table),
    ...fixedRoots.map(({ table }) => table),
    ...whole.keys(),
    ...attached.keys(),
  ]);
  // The loop also visits what it adds.
  for (const table of reached) {
    for (const { parent } of outline.linksFrom(table)) {
      reached.add(parent);
    }
  }
  return reached;
}
