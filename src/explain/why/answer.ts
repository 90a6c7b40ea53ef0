import { describeLink } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { nameOwners } from '../plan/name-owners.js';
import { counted, describeOwners } from '../words.js';
import { Reasons, type Wording } from './reasons.js';
import { shortestChain } from './shortest-chain.js';
import { type RowAt, rowIdsOf, type Trace } from './trace.js';

/** At most this many matching rows, and this many missing parents of each, get an answer. */
const MOST_ROWS = 5;

const paragraph = (heading: string, lines: string[]): string => [heading, ...lines].join('\n  ');

async function howItCame(trace: Trace, row: RowAt, { name }: Wording): Promise<string> {
  const { start, hops } = await shortestChain(trace, row);
  const lines = [`${await name(start)}: ${start.origin === 'root' ? 'a root' : 'its table is copied whole'}`];
  for (const hop of hops) {
    const { direction, link, to } = hop.edge;
    const child = trace.isResult(to) ? 'attached child' : 'child';
    lines.push(`${await name(hop)}: its ${direction === 'parents' ? 'parent' : child}, by ${describeLink(link)}`);
  }
  return paragraph(`${await name(row)} is in the subset:`, lines);
}

/** Says why a row is left out, and goes on to the parents whose absence kept it out. */
async function whyLeftOut(trace: Trace, row: RowAt, wording: Wording): Promise<string> {
  const queue = [row];
  const paragraphs: string[] = [];
  for (const next of queue) {
    const reasons = await new Reasons(trace, wording, next).all();
    const texts = reasons.map(({ text }) => text);
    paragraphs.push(paragraph(`${await wording.name(next)} is left out:`, texts));
    for (const { missing } of reasons) {
      if (!missing || queue.length > MOST_ROWS) continue;
      if (!queue.some(({ table, rowId }) => table === missing.table && rowId === missing.rowId)) queue.push(missing);
    }
  }
  return paragraphs.join('\n');
}

/** This counts some matching rows, and holds the first few of them. */
interface Matches {
  count: number;
  rows: RowAt[];
}

async function findMatches(trace: Trace, table: Table, match: Condition): Promise<{ chosen: Matches; left: Matches }> {
  const chosen: Matches = { count: 0, rows: [] };
  const left: Matches = { count: 0, rows: [] };
  for await (const rowId of rowIdsOf(table, { where: [match], order: [{ kind: 'key' }] }, trace.source)) {
    if (rowId === undefined) continue;
    const group = trace.isChosen({ table, rowId }) ? chosen : left;
    group.count++;
    if (group.count <= MOST_ROWS) group.rows.push({ table, rowId });
  }
  return { chosen, left };
}

/** Says why the rows that match are in the result, or are not. Those that are in it come first. */
export async function answer(trace: Trace, table: Table, match: Condition, wording: Wording): Promise<string> {
  const { chosen, left } = await findMatches(trace, table, match);
  const count = chosen.count + left.count;
  if (count === 0) return `There is no such row in ${table.id}.\n`;

  const paragraphs: string[] = [];
  const some = chosen.rows.length + left.rows.length < count ? ' The first of each kind follow.' : '';
  if (count > 1) paragraphs.push(`${counted(count, 'row')} match, and the subset has ${chosen.count} of them.${some}`);
  for (const row of chosen.rows) paragraphs.push(await howItCame(trace, row, wording));
  for (const row of left.rows) paragraphs.push(await whyLeftOut(trace, row, wording));
  const { owners = {} } = nameOwners(table, trace.selection.walk);
  for (const [target, groups] of Object.entries(owners)) {
    paragraphs.push(`Below ${target}, a row of ${table.id} is owned by ${describeOwners(groups)}.`);
  }
  return `${paragraphs.join('\n\n')}\n`;
}
