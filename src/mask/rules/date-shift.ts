import type { MaskKey } from '../keyed/mask-key.js';
import { Unmaskable } from '../masker.js';
import type { ColumnLimits } from './column-limits.js';

const DAY = 86_400_000;
const dateOf = (day: number): string => new Date(day * DAY).toISOString().slice(0, 10);

/** Returns the days from 1970 to a `YYYY-MM-DD`, or undefined if there is no such day. */
function dayOf(date: string): number | undefined {
  const day = /^\d{4}-\d\d-\d\d$/.test(date) ? Date.parse(date) / DAY : Number.NaN;
  return Number.isNaN(day) || dateOf(day) !== date ? undefined : day;
}

/**
 * Implements `date_shift`.
 * The calendar is cut into stretches of `days + 1`, and each is rotated by a secret amount of its own. So every date
 * moves, by `days` at most, and no two meet. The first and last day of the type's range stay: they stand for "never".
 */
export function dateShifts(days: number, key: MaskKey, { epoch32 }: ColumnLimits): (text: string) => string {
  const bounds = epoch32 ? ['1970-01-01', '2038-01-19'] : ['0001-01-01', '9999-12-31'];
  const [first, last] = bounds.map((date) => Date.parse(date) / DAY);
  const length = days + 1;
  const offset = key.draws('offset').below(length);
  return (text) => {
    if (/^(-?infinity|0000-00-00)/.test(text)) return text;
    let day = text.endsWith(' BC') ? undefined : dayOf(text.slice(0, 10));
    if (day === undefined) throw new Unmaskable('date_shift met a value that does not start with a YYYY-MM-DD date');
    if (day <= first || day >= last) return text;
    const start = Math.floor((day - offset) / length) * length + offset;
    const turn = 1 + key.draws(String(start)).below(days);
    do {
      day = start + ((day - start + turn) % length);
    } while (day <= first || day >= last);
    return dateOf(day) + text.slice(10);
  };
}
