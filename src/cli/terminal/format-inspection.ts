import type { Inspection } from '../../commands/inspect.js';
import { formatCount, formatTable } from './format-table.js';
import { printable } from './printable.js';

function describeCache({ directory, entries, bytes }: Inspection['cache']): string {
  const megabytes = (bytes / 1e6).toFixed(2);
  return `Cache: ${directory}, ${entries} ${entries === 1 ? 'entry' : 'entries'}, ${megabytes} MB`;
}

/** Returns the text that `inspect` prints. */
export function formatInspection({ tables, cache }: Inspection): string {
  const rows = tables.map(({ name, source, estimated, destination }) => [
    printable(name),
    formatCount(source, estimated),
    destination === undefined ? '-' : formatCount(destination),
    formatCount(source - (destination ?? 0), estimated),
  ]);
  const lines = [formatTable([['Table', 'Source', 'Destination', 'Difference'], ...rows])];
  if (tables.some((table) => table.estimated)) lines.push('~ marks an estimate; --no-estimate counts.');
  lines.push(describeCache(cache));
  return `${lines.join('\n')}\n`;
}
