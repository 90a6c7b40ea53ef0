import { isArrayLink, type Link } from '../model/link.js';
import type { Hop } from '../model/query.js';
import type { Table } from '../model/schema.js';

/** Returns the names of a link's columns less `_id`, such as `customer` for `customer_id`. */
function stemOf({ columns }: Link): string {
  return columns.map(({ name }) => name.replace(/(?<=.)_id$/i, '')).join('_');
}

function collectionName(link: Link): string {
  const stem = stemOf(link);
  const isColumnName = link.child.columns.some(({ name }) => name === stem);
  const parentName = isColumnName ? link.parent.name.toLowerCase() : stem;
  return `${parentName}_${link.child.name.toLowerCase()}_collection`;
}

/** Returns a table's relations under DBcut's names: `customer` for a parent, `customer_invoice_collection` for children. */
export function relationsOf(table: Table, links: readonly Link[]): Map<string, Hop> {
  const relations = new Map<string, Hop>();
  const isFree = (name: string): boolean =>
    !relations.has(name) && !table.columns.some((column) => column.name === name);
  const freeName = (preferred: string, fallback = preferred): string => {
    if (isFree(preferred)) return preferred;
    let name = fallback;
    for (let number = 2; !isFree(name); number++) name = `${fallback}_${number}`;
    return name;
  };
  for (const link of links.filter(({ child }) => child === table)) {
    relations.set(freeName(stemOf(link), link.parent.name.toLowerCase()), { link, direction: 'parents' });
  }
  for (const link of links.filter((link) => link.parent === table && !isArrayLink(link))) {
    relations.set(freeName(collectionName(link)), { link, direction: 'children' });
  }
  return relations;
}
