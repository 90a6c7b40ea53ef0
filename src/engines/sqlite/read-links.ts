import type { ForeignKey, LinkAction, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import type { SqliteSession } from './connect.js';
import { folded, same } from './entries.js';
import type { DescribedTable } from './read-table.js';

/** This is a row of pragma_foreign_key_list, which describes one column of a link. */
interface LinkColumn {
  id: number;
  table: string;
  from: string;
  to: string | null;
  on_update: LinkAction;
  on_delete: LinkAction;
}

/** Returns the columns' names as the table declares them, or undefined if it lacks one of them. */
function declaredNames(table: Table, names: (string | undefined)[]): string[] | undefined {
  const declared: string[] = [];
  for (const name of names) {
    const column = table.columns.find((candidate) => name !== undefined && same(candidate.name, name));
    if (!column) return undefined;
    declared.push(column.name);
  }
  return declared;
}

/** A link may name its parent in another letter case, and no columns at all. Returns undefined if it leads nowhere. */
function describeLink(child: Table, rows: LinkColumn[], tables: Map<string, Table>): ForeignKey | undefined {
  const [first] = rows;
  const parent = tables.get(folded(first.table));
  if (!parent) return undefined;
  const from = rows.map((row) => row.from);
  const to = rows.map((row, at) => row.to ?? parent.primaryKey[at]);
  const columns = declaredNames(child, from);
  const parentColumns = declaredNames(parent, to);
  if (!columns || !parentColumns) return undefined;
  return {
    name: `${child.name}_${columns.join('_')}_fkey`,
    child: child.id,
    columns,
    parent: parent.id,
    parentColumns,
    origin: 'declared',
    onDelete: first.on_delete,
    onUpdate: first.on_update,
  };
}

/** Reads a table's foreign keys. `tables` has all the tables, by their folded names. */
export function readLinks(
  session: SqliteSession,
  { table: child, text }: DescribedTable,
  tables: Map<string, Table>,
): ForeignKey[] {
  // The ids count down, so this is the order in which the links are written.
  const allRows = session.records<LinkColumn>(
    "SELECT * FROM pragma_foreign_key_list(?, 'main') ORDER BY id DESC, seq",
    child.name,
  );
  const rowsByLink = [...groupBy(allRows, ({ id }) => id).values()];
  const links: ForeignKey[] = [];
  for (const [position, rows] of rowsByLink.entries()) {
    const link = describeLink(child, rows, tables);
    if (link) {
      links.push({ ...link, deferral: text.deferred[position] ? 'deferred' : undefined });
    } else if (session.side === 'source') {
      const [{ from, table }] = rows;
      session.context.warn(`${child.id}.${from} references ${table}, which has no such key. The link is not followed.`);
    }
  }
  return links;
}
