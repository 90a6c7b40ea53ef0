import { KIND_WORDS } from '../../discover/personal/kind-words.js';
import type { Scan, ScanFinding } from '../../scan/types.js';
import { formatCount } from './format-table.js';
import { printable } from './printable.js';

function lineOf({ table, column, kind, rows, rule, sources = [] }: ScanFinding): string {
  const what = kind === 'masked_value' ? `real values of ${sources.join(', ')}` : `what looks like ${KIND_WORDS[kind]}`;
  const help = rule ? `Mask it with "${rule}".` : 'Mask the columns that it is computed from.';
  return `${table}.${column}: ${what} in ${formatCount(rows)} ${rows === 1 ? 'row' : 'rows'}. ${help}`;
}

export function formatScan({ findings }: Scan): string {
  if (findings.length === 0) return 'No column holds a real value of a masked column, or values that look personal.\n';
  const count = findings.length === 1 ? '1 column still holds' : `${findings.length} columns still hold`;
  const advice = `${count} personal data. Give "keep" to a column that may be copied as it is.`;
  return printable(`${findings.map(lineOf).join('\n')}\n\n${advice}\n`);
}
