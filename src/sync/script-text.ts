import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { SyncFrame } from '../model/sync.js';
import { groupBy } from '../util/group-by.js';
import type { BoundRow } from './bind-rows.js';
import { deletionStatements } from './deletion.js';
import { RowStatements } from './row-statements.js';
import type { SqlRenderer } from './sql-renderer.js';

function heading({ comments, database }: SyncFrame, { dialect }: SqlRenderer): string[] {
  const lines = comments?.split(/[\p{Cc}\u2028\u2029]+/u).map((line) => `-- ${line.trim()}`) ?? [];
  if (database !== undefined && dialect.use) lines.push(dialect.use(database));
  return [...lines, ...dialect.opening];
}

/** Returns, for each table whose rows are deleted first, the conditions that find those rows. */
function matchesToDelete(all: RowStatements[]): Map<Table, string[]> {
  const replaced = all.filter(({ row }) => row.writes && row.plan.rule.deletesFirst);
  const byTable = groupBy(replaced, ({ row }) => row.plan.table);
  return new Map([...byTable].map(([table, statements]) => [table, statements.map(({ match }) => match)]));
}

/** Returns the statements that change rows, in paragraphs. */
function body(rows: BoundRow[], links: Link[], renderer: SqlRenderer): string[][] {
  const all = rows.map((row) => new RowStatements(row, renderer));
  const matches = matchesToDelete(all);
  const deletes = matches.size > 0;
  const paragraphs: string[][] = [];
  if (deletes) {
    paragraphs.push(all.flatMap((row) => row.beforeDeletion()));
    paragraphs.push(deletionStatements(matches, links, renderer));
  }
  for (const row of all) paragraphs.push(row.main(deletes));
  paragraphs.push(all.flatMap((row) => row.last()));
  return paragraphs;
}

/** Returns the text of one transaction that brings the rows into a destination, whatever ids it has for them. */
export function scriptText(
  rows: BoundRow[],
  { links, frame }: { links: Link[]; frame: SyncFrame },
  renderer: SqlRenderer,
): string[] {
  // The body comes first, as rendering it decides which ids the script must remember.
  const statements = body(rows, links, renderer);
  const memories = [...renderer.memories.values()];
  const keepingIds = rows.filter(({ writes, plan }) => writes && plan.inserted.some((column) => column.autoIncrement));
  const keptIds = [...new Set(keepingIds.map(({ plan }) => renderer.translation.table(plan.table)))];
  const paragraphs = [
    [...heading(frame, renderer), ...memories.flatMap(({ opening }) => opening)],
    ...statements,
    [...memories.flatMap(({ closing }) => closing), ...renderer.dialect.closing(frame.rollback ?? false, keptIds)],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines, at) => `${at > 0 ? '\n' : ''}${lines.join('\n')}\n`);
}
