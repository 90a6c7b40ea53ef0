export const formatCount = (count: number, estimated = false): string =>
  `${estimated ? '~' : ''}${String(count).replace(/\B(?=(\d{3})+$)/g, ',')}`;

/** A name from a database may hold characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Columns under a heading. The first is aligned left, the others right. */
export function formatTable(rows: string[][]): string {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const line = (row: string[]): string =>
    row.map((cell, at) => (at === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[at]))).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
