import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import { masks } from './compile.js';
import type { Run } from './run.js';

const NAMED = 3;

/** Tells a run without any mask that it has copied columns which look personal. Only names and types are judged, so no row is read. */
export async function noticeUnmasked(job: Job, extraction: Extraction, run: Run): Promise<void> {
  if (masks(job.rows) || run.cutShort) return;
  const { personalColumns } = await import('../discover/personal/personal-columns.js');
  const counts = run.report().tables;
  const names: string[] = [];
  for (const { table, columns } of extraction.tables) {
    if (names.length > NAMED) break;
    if (!counts[table.id]?.rows) continue;
    const copied = personalColumns(table).filter(({ column }) => columns.includes(column));
    names.push(...copied.map(({ column }) => `${table.id}.${column.name}`));
  }
  if (names.length === 0) return;
  const listed = names.slice(0, NAMED).join(', ') + (names.length > NAMED ? ' and more' : '');
  run.notice(
    `There is no mask, and these copied columns look personal: ${listed}. ` +
      '"subset scan" lists all of them, each with a rule that would help.',
  );
}
