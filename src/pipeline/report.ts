import type { Extraction } from '../model/extraction.js';
import type { Tally } from '../util/tally.js';

export interface TableReport {
  source_rows: number;
  /** `source_rows` is the engine's estimate, not a count. */
  estimated: boolean;
  rows: number;
  /** This says why the table is empty, or has fewer rows than one might expect. */
  note?: string;
  /** This counts the rows that came only as required parents, in a target's table or one below it. */
  outside_parents?: number;
  /** This counts the values that `outside_parents` set to NULL, by column. */
  nulled?: Record<string, number>;
  /** This counts the values replaced by masking, by column. */
  masked?: Record<string, number>;
  /** This counts the values changed under `on_misfit`, by column. */
  changed?: Record<string, number>;
}

/** A report sums up a run. `--report` writes it, and the library's calls return it. */
export interface Report {
  version: 1;
  status: 'complete' | 'failed';
  error?: string;
  /** This has the seconds of each phase that was reached, and their `total`. */
  timings: Record<string, number>;
  warnings: string[];
  notices: string[];
  /** The rows came from the cache, whose oldest entry had this age. */
  cache_age_seconds?: number;
  tables: Record<string, TableReport>;
}

/** Builds the report's `tables` from the rows counted by table id, and the values changed under `on_misfit`. */
export function reportTables(extraction: Extraction, counts: Map<string, number>, changed: Tally): Report['tables'] {
  const entries = extraction.tables.map(({ table }): [string, TableReport] => {
    const rows = counts.get(table.id) ?? 0;
    const report: TableReport = { source_rows: Math.max(table.estimatedRows, rows), estimated: !table.counted, rows };
    const remark = extraction.remarks.get(table.id);
    const note = remark?.heldBack ?? (rows === 0 ? remark?.ifEmpty : undefined);
    if (note) report.note = note;
    if (remark?.outsideParents) report.outside_parents = remark.outsideParents;
    if (remark?.nulled) report.nulled = Object.fromEntries(remark.nulled);
    const maskedValues = extraction.masked.get(table.id);
    if (maskedValues) report.masked = Object.fromEntries(maskedValues);
    const changedValues = changed.get(table.id);
    if (changedValues) report.changed = Object.fromEntries(changedValues);
    return [table.id, report];
  });
  return Object.fromEntries(entries);
}
