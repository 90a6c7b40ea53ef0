import type { Extraction } from '../model/extraction.js';
import type { Tally } from '../util/tally.js';

export interface TableReport {
  source_rows: number;
  /** `source_rows` is the engine's estimate, not a count. */
  estimated: boolean;
  rows: number;
  /** Why the table is empty, or has fewer rows than one might expect. */
  note?: string;
  /** Values replaced by masking, by column. */
  masked?: Record<string, number>;
  /** Values changed under `on_misfit`, by column. */
  changed?: Record<string, number>;
}

/** What `--report` writes. */
export interface Report {
  version: 1;
  status: 'complete' | 'failed';
  error?: string;
  /** Seconds for each phase that was reached, and in `total`. */
  timings: Record<string, number>;
  warnings: string[];
  notices: string[];
  /** The rows came from the cache, whose oldest entry had this age. */
  cache_age_seconds?: number;
  tables: Record<string, TableReport>;
}

export function reportTables(extraction: Extraction, counts: Map<string, number>, changed: Tally): Report['tables'] {
  const entries = extraction.tables.map(({ table }): [string, TableReport] => {
    const rows = counts.get(table.id) ?? 0;
    const { heldBack, ifEmpty } = extraction.remarks.get(table.id) ?? {};
    const note = heldBack ?? (rows === 0 ? ifEmpty : undefined);
    const tallies = Object.entries({ masked: extraction.masked, changed }).flatMap(([name, tally]) => {
      const own = tally.get(table.id);
      return own ? [[name, Object.fromEntries(own)]] : [];
    });
    const counted = { source_rows: Math.max(table.estimatedRows, rows), estimated: !table.counted, rows };
    return [table.id, { ...counted, ...(note ? { note } : {}), ...Object.fromEntries(tallies) }];
  });
  return Object.fromEntries(entries);
}
