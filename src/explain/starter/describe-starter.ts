import type { Reach } from '../../discover/roots/reach.js';
import { counted, describeRows, figure, formatBytes } from '../words.js';
import type { RowProposal } from './starter.js';

const MOST_ROOTS = 3;
const MOST_UNREACHED = 10;

/** Rounds an estimate to two digits, so that it does not pass for a count. */
const rounded = (count: number): number => Math.round(Number(count.toPrecision(2)));

function describeChoices({ design, sizing, links, masks }: RowProposal): string {
  const roots = design.roots.map(({ table }, at) => `${sizing.percents[at]}% of ${table.id}`);
  const further = roots.length > MOST_ROOTS ? [counted(roots.length - MOST_ROOTS, 'further root')] : [];
  const parts = [
    ...roots.slice(0, MOST_ROOTS),
    ...further,
    counted(design.whole.size, 'whole table'),
    counted(links.filter(({ sure }) => sure).length, 'found link'),
    counted(masks.length, 'masked column'),
  ];
  const size = `about ${counted(rounded(sizing.rows), 'row')} and ${formatBytes(sizing.bytes)} of data`;
  return `The config has ${parts.join(', ')}: ${size}.`;
}

function describeReach({ reachedTables, filledTables, rowShare, unreached }: Reach): string[] {
  const percent = rowShare < 1 ? Math.min(99, Math.round(rowShare * 100)) : 100;
  const tables = `${figure(reachedTables)} of ${counted(filledTables, 'table')}`;
  const lines = [`It reaches ${tables} with rows, which hold ${percent}% of all rows.`];
  for (const { table, reason } of unreached.slice(0, MOST_UNREACHED)) {
    lines.push(`It does not reach ${table.id} (${describeRows(table)}): ${reason}.`);
  }
  if (unreached.length > MOST_UNREACHED) {
    lines.push(
      `"plan" lists ${counted(unreached.length - MOST_UNREACHED, 'more large table')} that it does not reach.`,
    );
  }
  return lines;
}

/** Returns the lines with which `init` ends: what the config takes, and what it leaves out. They hold no value. */
export function describeStarter(proposal: RowProposal): string[] {
  return [describeChoices(proposal), ...describeReach(proposal.reach)];
}
