import { type Link, linksOf } from '../../model/link.js';
import type { ForeignKey, Table } from '../../model/schema.js';
import type { KnownLink } from './application.js';
import { columnIn, findInstallations, type Installation } from './find-installations.js';

/** These are the links of the known applications among some tables. */
export interface ApplicationLinks {
  links: { link: Link; evidence: string }[];
  /** `links` has all the links that leave these tables, so any other guess about them is wrong. */
  described: Set<Table>;
}

function bind(known: KnownLink, installation: Installation): Link[] {
  const child = installation.table(known.table);
  const parent = installation.table(known.parent);
  const column = columnIn(child, known.column);
  const parentColumn = columnIn(parent, known.parentColumn);
  if (!child || !parent || !column || !parentColumn) {
    return [];
  }
  const key: ForeignKey = {
    name: `${child.name}_${column.name}`,
    child: child.id,
    columns: [column.name],
    parent: parent.id,
    parentColumns: [parentColumn.name],
    origin: 'inferred',
    where: known.where,
  };
  return linksOf([child, parent], [key]);
}

/** Returns the links that the known applications have, and that `known` lacks. */
export function applicationLinks(tables: readonly Table[], known: readonly Link[]): ApplicationLinks {
  const linked = new Set(known.flatMap((link) => link.columns));
  const result: ApplicationLinks = { links: [], described: new Set() };
  for (const installation of findInstallations(tables)) {
    const { name, links, unlinked } = installation.application;
    for (const table of installation.tables([...unlinked, ...links.map((link) => link.table)])) {
      result.described.add(table);
    }
    for (const link of links.flatMap((link) => bind(link, installation))) {
      // The sites of a network share some tables, whose links would else come once for each site.
      if (!linked.has(link.columns[0])) {
        linked.add(link.columns[0]);
        result.links.push({ link, evidence: `${name} has this link.` });
      }
    }
  }
  return result;
}
