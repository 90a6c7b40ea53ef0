import { clearText, type InputColumns, inputOf, Unmaskable } from '../masker.js';
import type { ColumnLimits } from './column-limits.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import type { ChangeText } from './text-masker.js';

const DEFAULT_DAYS = 30;
const DAY = 86_400_000;
const dateOf = (day: number): string => new Date(day * DAY).toISOString().slice(0, 10);

/** Returns the days from 1970 to a `YYYY-MM-DD`, or undefined if there is no such day. */
function dayOf(date: string): number | undefined {
  const day = /^\d{4}-\d\d-\d\d$/.test(date) ? Date.parse(date) / DAY : Number.NaN;
  return Number.isNaN(day) || dateOf(day) !== date ? undefined : day;
}

/**
 * Returns a function that moves the date at the start of a text, by way of `move`, which must keep it between the first
 * and the last day of the type's range. Those two stay, as they stand for "never".
 */
function dateMover(
  { epoch32 }: ColumnLimits,
  move: (day: number, range: { first: number; last: number }, group: string) => number,
): (text: string, group?: string) => string {
  const bounds = epoch32 ? ['1970-01-01', '2038-01-19'] : ['0001-01-01', '9999-12-31'];
  const [first, last] = bounds.map((date) => Date.parse(date) / DAY);
  const range = { first, last };
  return (text, group = '') => {
    if (/^(-?infinity|0000-00-00)/.test(text)) return text;
    const day = text.endsWith(' BC') ? undefined : dayOf(text.slice(0, 10));
    if (day === undefined) throw new Unmaskable('date_shift met a value that does not start with a YYYY-MM-DD date');
    return day <= first || day >= last ? text : dateOf(move(day, range, group)) + text.slice(10);
  };
}

/**
 * Implements `date_shift`.
 * The calendar is cut into stretches of `days + 1`, and each is rotated by a secret amount of its own. So every date
 * moves, by `days` at most, and no two meet.
 */
export function dateShifts({ options, key, limits }: RuleTools): MaskText {
  const { days = DEFAULT_DAYS } = options;
  const length = days + 1;
  const offset = key.draws('offset').below(length);
  return dateMover(limits, (real, { first, last }) => {
    const start = Math.floor((real - offset) / length) * length + offset;
    const turn = 1 + key.draws(String(start)).below(days);
    let day = real;
    do {
      day = start + ((day - start + turn) % length);
    } while (day <= first || day >= last);
    return day;
  });
}

/** Implements `date_shift` with `by`. The shift depends only on the real value of that column, so all tables agree on it. */
export function sharedDateShifts(by: string, { options, key, limits }: RuleTools, inputs: InputColumns): ChangeText {
  const { days = DEFAULT_DAYS } = options;
  const shift = dateMover(limits, (day, { first, last }, group) => {
    const drawn = key.draws(`by ${group}`).below(2 * days) - days;
    const moved = day + (drawn < 0 ? drawn : drawn + 1);
    return Math.min(Math.max(moved, first + 1), last - 1);
  });
  return (text, row) => {
    const { column, position } = inputOf(by, inputs, row);
    // Under some collations a key equals its parent's in another case.
    return text && shift(text, clearText(row.values[position] ?? '', column).toLowerCase());
  };
}
