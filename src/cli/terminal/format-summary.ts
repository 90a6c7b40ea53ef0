import type { Report, TableReport } from '../../pipeline/report.js';
import { formatCount, formatShare, formatTable, MANY_TABLES } from './format-table.js';

type NamedTable = [name: string, table: TableReport];

function cellsOf([name, { rows, source_rows, estimated }]: NamedTable): string[] {
  return [name, formatCount(source_rows, estimated), formatCount(rows), formatShare(rows, source_rows)];
}

function totalOf(tables: TableReport[]): TableReport {
  return {
    rows: tables.reduce((sum, table) => sum + table.rows, 0),
    source_rows: tables.reduce((sum, table) => sum + table.source_rows, 0),
    estimated: tables.some((table) => table.estimated),
  };
}

/** Lists each column with its number of nulled, masked or changed values. The result is empty if there are none. */
function listColumnCounts(tables: NamedTable[], key: 'nulled' | 'masked' | 'changed'): string {
  const counts = tables.flatMap(([name, table]) =>
    Object.entries(table[key] ?? {}).map(([column, count]) => `${name}.${column} ${formatCount(count)}`),
  );
  return counts.join(', ');
}

/** Returns the table of row counts that ends a run, and the notes below it. */
export function formatSummary({ tables, timings }: Report): string {
  const all = Object.entries(tables);
  const shown = all.length > MANY_TABLES ? all.filter(([, { rows, note }]) => rows > 0 || note) : all;
  const total = totalOf(Object.values(tables));
  const heading = ['Table', 'Source rows', 'Copied', 'Share'];
  const lines = [formatTable([heading, ...shown.map(cellsOf), cellsOf(['Total', total])])];

  if (total.estimated) lines.push('~ marks an estimate.');
  if (shown.length < all.length) lines.push(`${all.length - shown.length} more tables are empty.`);
  for (const [name, { rows, note }] of all) {
    if (note) lines.push(`${name} ${rows === 0 ? 'is empty' : 'was thinned'}: ${note}.`);
  }
  const outside = all.flatMap(([name, { outside_parents: count }]) => (count ? `${name} ${formatCount(count)}` : []));
  if (outside.length > 0) lines.push(`Outside parents, which belong to no root: ${outside.join(', ')}`);
  const nulled = listColumnCounts(all, 'nulled');
  if (nulled) lines.push(`Links to outside parents set to NULL: ${nulled}`);
  const masked = listColumnCounts(all, 'masked');
  if (masked) lines.push(`Masked values: ${masked}`);
  const changed = listColumnCounts(all, 'changed');
  if (changed) lines.push(`Values changed under on_misfit: ${changed}`);
  lines.push(`Done in ${timings.total.toFixed(1)} s.`);
  return lines.join('\n');
}
