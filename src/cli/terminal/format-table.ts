/** In a schema with more tables than this, the empty ones get no line of their own. */
export const MANY_TABLES = 40;

/** Groups the digits by thousands, and marks an estimate with `~`. */
export function formatCount(count: number, estimated = false): string {
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  return estimated ? `~${digits}` : digits;
}

/** Returns the percentage of the source's rows. A share that is not zero never shows as zero. */
export function formatShare(rows: number, sourceRows: number): string {
  if (sourceRows === 0) return '-';
  const share = (rows / sourceRows) * 100;
  return share > 0 && share < 0.05 ? '<0.1%' : `${share.toFixed(1)}%`;
}

/** Lines up cells in columns. The first column is aligned left, and the others right. */
export function formatTable(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
