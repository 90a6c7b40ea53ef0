import type { ForeignKey, LinkAction, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import type { SqliteSession } from './connect.js';
import type { TableText } from './create-table.js';
import { folded, same } from './entries.js';

interface Part {
  id: number;
  table: string;
  from: string;
  to: string | null;
  on_update: LinkAction;
  on_delete: LinkAction;
}

function spelled(table: Table | undefined, name: string | undefined): string[] {
  const column = table?.columns.find((candidate) => name !== undefined && same(candidate.name, name));
  return column ? [column.name] : [];
}

/** A link may name its parent in another letter case, and no columns at all. `tables` goes by folded names. */
export function readLinks(
  session: SqliteSession,
  child: Table,
  text: TableText,
  tables: Map<string, Table>,
): ForeignKey[] {
  // The ids count down, so this is the order in which the links are written.
  const parts = session.records<Part>(
    "SELECT * FROM pragma_foreign_key_list(?, 'main') ORDER BY id DESC, seq",
    child.name,
  );
  return [...groupBy(parts, ({ id }) => id).values()].flatMap((own, position): ForeignKey[] => {
    const [first] = own;
    const parent = tables.get(folded(first.table));
    const columns = own.flatMap((part) => spelled(child, part.from));
    const parentColumns = own.flatMap((part, at) => spelled(parent, part.to ?? parent?.primaryKey[at]));
    if (!parent || parentColumns.length !== own.length || columns.length !== own.length) {
      if (session.side === 'source') {
        session.context.warn(
          `${child.id}.${first.from} references ${first.table}, which has no such key. The link is not followed.`,
        );
      }
      return [];
    }
    return [
      {
        name: `${child.name}_${columns.join('_')}_fkey`,
        child: child.id,
        columns,
        parent: parent.id,
        parentColumns,
        origin: 'declared',
        onDelete: first.on_delete,
        onUpdate: first.on_update,
        deferral: text.deferred[position] ? 'deferred' : undefined,
      },
    ];
  });
}
