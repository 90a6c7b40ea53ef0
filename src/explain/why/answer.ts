import { describeLink } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { counted } from '../words.js';
import { shortestChain } from './chain.js';
import { Reasons, type Voice } from './reasons.js';
import { type RowAt, rowIdsOf, type Trace } from './trace.js';

/** The most matching rows, and the most missing parents of each, that get an answer. */
const MOST_ROWS = 5;

const paragraph = (heading: string, lines: string[]): string => [heading, ...lines].join('\n  ');

async function howItCame(trace: Trace, row: RowAt, { name }: Voice): Promise<string> {
  const { start, hops } = await shortestChain(trace, row);
  const lines = [`${await name(start)}: ${start.origin === 'root' ? 'a root' : 'its table is copied whole'}`];
  for (const hop of hops) {
    const { direction, link, to } = hop.edge;
    const child = trace.isResult(to) ? 'attached child' : 'child';
    lines.push(`${await name(hop)}: its ${direction === 'parents' ? 'parent' : child}, by ${describeLink(link)}`);
  }
  return paragraph(`${await name(row)} is in the subset:`, lines);
}

/** Goes on to the parents whose absence kept the row out. */
async function whyLeftOut(trace: Trace, row: RowAt, voice: Voice): Promise<string> {
  const queue = [row];
  const paragraphs: string[] = [];
  for (const next of queue) {
    const reasons = await new Reasons(trace, voice, next).all();
    const texts = reasons.map(({ text }) => text);
    paragraphs.push(paragraph(`${await voice.name(next)} is left out:`, texts));
    for (const { missing } of reasons) {
      if (!missing || queue.length > MOST_ROWS) continue;
      if (!queue.some(({ table, rowId }) => table === missing.table && rowId === missing.rowId)) queue.push(missing);
    }
  }
  return paragraphs.join('\n');
}

/** Why the rows that match are in the result, or are not. Those that are in it come first. */
export async function answer(trace: Trace, table: Table, match: Condition, voice: Voice): Promise<string> {
  const found = { chosen: { count: 0, rows: [] as RowAt[] }, left: { count: 0, rows: [] as RowAt[] } };
  for await (const rowId of rowIdsOf(table, { where: [match], order: [{ kind: 'key' }] }, trace.source)) {
    if (rowId === undefined) continue;
    const group = trace.isChosen({ table, rowId }) ? found.chosen : found.left;
    if (++group.count <= MOST_ROWS) group.rows.push({ table, rowId });
  }
  const { chosen, left } = found;
  const count = chosen.count + left.count;
  if (count === 0) return `There is no such row in ${table.id}.\n`;

  const paragraphs: string[] = [];
  const some = chosen.rows.length + left.rows.length < count ? ' The first of each kind follow.' : '';
  if (count > 1) paragraphs.push(`${counted(count, 'row')} match, and the subset has ${chosen.count} of them.${some}`);
  for (const row of chosen.rows) paragraphs.push(await howItCame(trace, row, voice));
  for (const row of left.rows) paragraphs.push(await whyLeftOut(trace, row, voice));
  return `${paragraphs.join('\n\n')}\n`;
}
