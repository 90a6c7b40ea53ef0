import type { RowSettings } from '../model/job.js';

/** Splits a job into one part for its targets and one for each query. The first part gets `passthrough_tables`. */
export function splitByQuery(rows: RowSettings): RowSettings[] {
  const empty = { ...rows, targets: [], queries: [], passthrough: [], keepDisconnected: false };
  const parts: RowSettings[] = rows.queries.map((query) => ({ ...empty, queries: [query] }));
  if (rows.targets.length > 0) parts.unshift({ ...empty, targets: rows.targets });
  if (parts.length > 0) parts[0].passthrough = rows.passthrough;
  return parts;
}

/** Tells whether a job's queries can be cached apart, which needs that no setting makes one's rows depend on another's. */
export function hasIndependentQueries(rows: RowSettings): boolean {
  if (rows.queries.length === 0 || rows.keepDisconnected || rows.maxRows !== undefined) return false;
  return rows.outsideParents === undefined && !rows.breaks.some(({ preserve }) => preserve);
}
