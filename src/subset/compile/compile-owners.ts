import type { Graph } from '../../model/graph.js';
import type { RowSettings } from '../../model/job.js';
import type { Column, Table } from '../../model/schema.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { didYouMean } from '../../util/did-you-mean.js';
import type { PreferredColumns } from './ownership.js';

/** Resolves the names in `owners`. Mistakes go to `names`. */
export function compileOwners({ owners = {} }: RowSettings, graph: Graph, names: NameResolver): PreferredColumns {
  const preferred = new Map<Table, Column[]>();
  for (const [name, columnNames] of Object.entries(owners)) {
    const setting = `owners.${name}`;
    const table = names.table(name, 'owners');
    const columns = table && names.columns(table, columnNames, setting);
    if (!table || !columns) continue;
    if (preferred.has(table)) names.mistakes.push(`${setting}: ${table.id} has another entry, under another spelling.`);
    preferred.set(table, columns);

    const linked = graph.links.filter((link) => link.child === table).flatMap((link) => link.columns);
    for (const column of columns) {
      if (!linked.includes(column)) {
        const valid = linked.map((other) => other.name);
        names.mistakes.push(
          `${setting}: no link starts at ${column.name}. fk_augmentation can supply one.${didYouMean(column.name, valid)}`,
        );
      } else if (!graph.excluded.has(table) && !graph.toChildren.some((link) => link.columns.includes(column))) {
        names.warn(`${setting}: the link on ${column.name} brings no children, so it owns no row.`);
      }
    }
  }
  return preferred;
}
