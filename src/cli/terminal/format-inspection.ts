import type { Inspection } from '../../commands/inspect.js';
import { formatCount, formatTable, printable } from './format-table.js';

export function formatInspection({ tables, cache }: Inspection): string {
  const rows = tables.map(({ name, source, estimated, destination }) => [
    printable(name),
    formatCount(source, estimated),
    destination === undefined ? '-' : formatCount(destination),
    formatCount(source - (destination ?? 0), estimated),
  ]);
  return [
    formatTable([['Table', 'Source', 'Destination', 'Difference'], ...rows]),
    ...(tables.some((table) => table.estimated) ? ['~ marks an estimate; --no-estimate counts.'] : []),
    `Cache: ${cache.directory}, ${cache.entries} ${cache.entries === 1 ? 'entry' : 'entries'}, ${(cache.bytes / 1e6).toFixed(2)} MB`,
    '',
  ].join('\n');
}
