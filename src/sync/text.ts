import type { Link } from '../model/link.js';
import type { SyncFrame } from '../model/sync.js';
import { groupBy } from '../util/group-by.js';
import type { BoundRow } from './bind.js';
import { deletion } from './deletion.js';
import { RowStatements } from './row-statements.js';
import type { Spelling } from './spelling.js';

function heading({ comments, database }: SyncFrame, { dialect }: Spelling): string[] {
  const lines = comments?.split(/[\p{Cc}\u2028\u2029]+/u).map((line) => `-- ${line.trim()}`) ?? [];
  return [...lines, ...(database !== undefined && dialect.use ? [dialect.use(database)] : []), ...dialect.opening];
}

/** One transaction that brings the rows into a destination, whatever ids it has for them. */
export function scriptText(rows: BoundRow[], links: Link[], frame: SyncFrame, spelling: Spelling): string[] {
  const all = rows.map((row) => new RowStatements(row, spelling));
  const replaced = all.filter(({ row }) => row.writes && row.plan.rule.deletesFirst);
  const deletes = replaced.length > 0;
  const matches = [...groupBy(replaced, ({ row }) => row.plan.table)].map(
    ([table, own]) => [table, own.map(({ match }) => match)] as const,
  );
  const body = [
    ...(deletes ? [all.flatMap((row) => row.beforeDeletion()), deletion(new Map(matches), links, spelling)] : []),
    ...all.map((row) => row.main(deletes)),
    all.flatMap((row) => row.last()),
  ];
  const keepingIds = rows.filter(({ writes, plan }) => writes && plan.inserted.some((column) => column.autoIncrement));
  const keptIds = [...new Set(keepingIds.map(({ plan }) => spelling.translation.table(plan.table)))];
  const memories = [...spelling.memories.values()];
  const paragraphs = [
    [...heading(frame, spelling), ...memories.flatMap(({ opening }) => opening)],
    ...body,
    [...memories.flatMap(({ closing }) => closing), ...spelling.dialect.closing(frame.rollback ?? false, keptIds)],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines, at) => `${at > 0 ? '\n' : ''}${lines.join('\n')}\n`);
}
