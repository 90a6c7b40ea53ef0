import type { Report, TableReport } from '../../pipeline/report.js';
import { formatCount, formatTable } from './format-table.js';

/** Past this many tables, the empty ones that need no remark are only counted. */
export const MANY_TABLES = 40;

export function formatShare(rows: number, sourceRows: number): string {
  if (sourceRows === 0) return '-';
  const share = (rows / sourceRows) * 100;
  return share > 0 && share < 0.05 ? '<0.1%' : `${share.toFixed(1)}%`;
}

function tallyLine(title: string, tables: [string, TableReport][], key: 'masked' | 'changed'): string[] {
  const counts = tables.flatMap(([name, table]) =>
    Object.entries(table[key] ?? {}).map(([column, count]) => `${name}.${column} ${formatCount(count)}`),
  );
  return counts.length > 0 ? [`${title}: ${counts.join(', ')}`] : [];
}

/** The table that ends a run. */
export function formatSummary({ tables, timings }: Report): string {
  const all = Object.entries(tables);
  const shown = all.filter(([, { rows, note }]) => all.length <= MANY_TABLES || rows > 0 || note);
  const sum = (key: 'rows' | 'source_rows'): number => all.reduce((total, [, table]) => total + table[key], 0);
  const total = {
    rows: sum('rows'),
    source_rows: sum('source_rows'),
    estimated: all.some(([, table]) => table.estimated),
  };
  const cells = ([name, { rows, source_rows, estimated }]: [string, TableReport]): string[] => [
    name,
    formatCount(source_rows, estimated),
    formatCount(rows),
    formatShare(rows, source_rows),
  ];
  return [
    formatTable([['Table', 'Source rows', 'Copied', 'Share'], ...shown.map(cells), cells(['Total', total])]),
    ...(total.estimated ? ['~ marks an estimate.'] : []),
    ...(shown.length < all.length ? [`${all.length - shown.length} more tables are empty.`] : []),
    ...all.flatMap(([name, { rows, note }]) =>
      note ? [`${name} ${rows === 0 ? 'is empty' : 'was thinned'}: ${note}.`] : [],
    ),
    ...tallyLine('Masked values', all, 'masked'),
    ...tallyLine('Values changed under on_misfit', all, 'changed'),
    `Done in ${timings.total.toFixed(1)} s.`,
  ].join('\n');
}
