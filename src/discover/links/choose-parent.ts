import { elementsOf } from '../../codec/array-elements.js';
import { listsKeysOf } from '../../model/link.js';
import { type Row, textOf } from '../../model/values.js';
import { type Sample, type Samples, valuesOf } from '../samples.js';
import { checkValues, mayStandIn, projected, type ValueCheck } from './check-values.js';
import { PLAIN_NAME } from './points.js';
import type { Proposal } from './proposer.js';
import { seekRows } from './seek-rows.js';

/** This is the best of a column's proposals, with what its values said. */
export interface Choice {
  proposal: Proposal;
  /** It is absent if the parent could not be asked. */
  check?: ValueCheck;
  /** This says why the link is not sure, and is absent if it is. */
  doubt?: string;
}

type Checked = Required<Pick<Choice, 'proposal' | 'check'>>;

/** A database without constraints collects some orphans, so a plain name may miss this share of its parents. */
const ORPHANS = 0.1;
const ORPHANS_OF_VAGUE_NAME = 0.01;
const MOST_PROPOSALS = 8;
/** Values add at most this many points to a name's, half for being all there and half for being telling. */
const VALUE_POINTS = 20;
const CLEAR_LEAD = 3;

/** Returns the keys that a proposal's child holds in its sample. Each element of a list is one. */
function sampledKeys(sample: Sample, { columns, parentColumns }: Proposal): Row[] {
  const [column] = columns;
  if (!listsKeysOf(column, parentColumns[0])) return projected(sample, columns);
  return valuesOf(sample, column).flatMap((list) => elementsOf(list, column).map((element) => [element]));
}

/** Returns the child's sample. If the column is so seldom set that the sample has no value of it, some rows are added. */
export async function withRareValues({ child, columns }: Proposal, samples: Samples): Promise<Sample> {
  const sample = await samples.of(child);
  if (sample.whole || sample.rows.length === 0 || !projected(sample, columns).every(mayStandIn)) return sample;
  const rare = await seekRows(samples.source, { table: child, columns });
  const widened = rare.map((row) => child.columns.map((column) => row[columns.indexOf(column)] ?? null));
  return { ...sample, rows: [...sample.rows, ...widened] };
}

/** Tells whether a column that seems to point at its own table only gives each row a second number. */
function numbersItsRows(sample: Sample, proposal: Proposal): boolean {
  if (proposal.child !== proposal.parent) return false;
  const values = projected(sample, proposal.columns).map((row) => row.map((value) => textOf(value ?? '')).join());
  return values.length === sample.rows.length && new Set(values).size === values.length;
}

function holds({ proposal, check: { found, tried } }: Checked): boolean {
  if (proposal.points < PLAIN_NAME) return found > 0 && tried - found <= tried * ORPHANS_OF_VAGUE_NAME;
  // One deleted parent among a few is no larger a fault than ten among a hundred.
  return found > 0 && tried - found <= Math.max(tried * ORPHANS, found >= 5 ? 1 : 0);
}

function scoreOf({ proposal, check }: Checked): number {
  return proposal.points + (Number(check.telling) + Number(check.found === check.tried)) * (VALUE_POINTS / 2);
}

function doubtOf(best: Checked, others: Checked[]): string | undefined {
  const { proposal, check } = best;
  if (proposal.points < PLAIN_NAME && !check.telling) return 'the name is vague, and such values would fit many keys';
  const rival = others.find(
    (other) =>
      other.proposal.parent !== proposal.parent &&
      scoreOf(best) - scoreOf(other) < CLEAR_LEAD &&
      other.proposal.parent.estimatedRows < 1.5 * proposal.parent.estimatedRows,
  );
  return rival && `${rival.proposal.parent.id} fits as well`;
}

/** Returns the plainest proposal that the values did not confirm, if they did not refute it either. */
function unconfirmed(choices: Choice[]): Choice | undefined {
  for (const { proposal, check } of choices.filter((choice) => choice.proposal.points >= PLAIN_NAME)) {
    if (!check) return { proposal, doubt: `${proposal.parent.id} cannot be searched by this key` };
    if (check.tried === 0) return { proposal, check, doubt: 'the sample has no value to check' };
    if (check.found >= check.tried / 2) return { proposal, check, doubt: 'too many are missing' };
  }
  return undefined;
}

/** Lets the values in a sample of the child decide between proposals, which come with the likeliest first. */
export async function chooseParent(
  proposals: Proposal[],
  sample: Sample,
  samples: Samples,
): Promise<Choice | undefined> {
  const tried: Choice[] = [];
  const holding: Checked[] = [];
  for (const proposal of proposals.slice(0, MOST_PROPOSALS)) {
    if (holding.some((other) => scoreOf(other) >= proposal.points + VALUE_POINTS + CLEAR_LEAD)) break;
    const keys = sampledKeys(sample, proposal);
    if (keys.length > 0 && numbersItsRows(sample, proposal)) continue;
    const check = await checkValues(proposal, keys, samples);
    tried.push({ proposal, check });
    if (check && holds({ proposal, check })) holding.push({ proposal, check });
  }
  // Of two parents that have all the values, the smaller one is less likely to have them by chance.
  const [best, ...others] = holding.sort(
    (a, b) => scoreOf(b) - scoreOf(a) || a.proposal.parent.estimatedRows - b.proposal.parent.estimatedRows,
  );
  const open = unconfirmed(tried);
  // A plain name with many orphans is still likelier than a vague one whose key happens to be full.
  if (!best || (open && open.proposal.points > best.proposal.points + VALUE_POINTS)) return open;
  return { ...best, doubt: doubtOf(best, others) };
}
