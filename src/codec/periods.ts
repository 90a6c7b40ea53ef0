import type { Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import type { Value } from '../model/values.js';
import { compareKeys } from './keys.js';

/** A bound is one end of a range. It has no value where the range is unbounded. */
interface Bound {
  value?: string;
  inclusive: boolean;
}

const PART = String.raw`"(?:[^"\\]|""|\\.)*"|[^,)\]]*`;
const RANGE = new RegExp(String.raw`([[(])(${PART}),(${PART})([)\]])`, 'gs');
const DECIMAL = /^(-?\d+)(?:\.(\d+))?$/;
const MOMENT = /^(\d{4,})(-\d\d-\d\d[\d :.]*?)(?:\+00)?( BC)?$/;

/** Returns the ranges in the text of a range or a multirange. */
function rangesIn(period: Value): { lower: Bound; upper: Bound }[] {
  const bare = (part: string): string | undefined => (part === '' ? undefined : part.replace(/^"|"$/g, ''));
  return [...String(period).matchAll(RANGE)].map(([, open, lower, upper, close]) => ({
    lower: { value: bare(lower), inclusive: open === '[' },
    upper: { value: bare(upper), inclusive: close === ']' },
  }));
}

function compareDecimals(a: RegExpExecArray, b: RegExpExecArray): number {
  const scale = Math.max(a[2]?.length ?? 0, b[2]?.length ?? 0);
  const scaled = ([, whole, fraction = '']: RegExpExecArray): bigint => BigInt(whole + fraction.padEnd(scale, '0'));
  return Number(scaled(a) - scaled(b));
}

/** Orders two bounds of one type: numbers, dates and times by their value, and all else as text. */
function compareValues(a: string, b: string): number {
  const infinity = (text: string): number => Number(/^infinity$/i.test(text)) - Number(/^-infinity$/i.test(text));
  if (infinity(a) !== 0 || infinity(b) !== 0) return infinity(a) - infinity(b);
  const decimalA = DECIMAL.exec(a);
  const decimalB = DECIMAL.exec(b);
  if (decimalA && decimalB) return compareDecimals(decimalA, decimalB);
  const momentA = MOMENT.exec(a);
  const momentB = MOMENT.exec(b);
  if (momentA && momentB) {
    const year = ([, digits, , era]: RegExpExecArray): number => (era ? -Number(digits) : Number(digits));
    return year(momentA) - year(momentB) || compareKeys(momentA[2], momentB[2]);
  }
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? compareKeys(a, b) : difference;
}

function startsBeforeEnd(lower: Bound, upper: Bound): boolean {
  if (lower.value === undefined || upper.value === undefined) return true;
  const order = compareValues(lower.value, upper.value);
  return order < 0 || (order === 0 && lower.inclusive && upper.inclusive);
}

/** Tells whether two periods share a point. The walk leaves this to the source; it serves rows that are already read. */
export function periodsOverlap(a: Value, b: Value): boolean {
  const others = rangesIn(b);
  return rangesIn(a).some((one) =>
    others.some((other) => startsBeforeEnd(one.lower, other.upper) && startsBeforeEnd(other.lower, one.upper)),
  );
}

/** Returns the columns of a link that are equal at both ends: all of them, less a PERIOD. */
export function equalColumns({ key, columns, parentColumns }: Link): { columns: Column[]; parentColumns: Column[] } {
  const count = key.period ? columns.length - 1 : columns.length;
  return { columns: columns.slice(0, count), parentColumns: parentColumns.slice(0, count) };
}

/** This holds a row's values, with the columns that they belong to. */
interface RowOf {
  columns: Column[];
  values: Value[];
}

/** Tells whether a link joins two rows that agree in its `equalColumns`. Only a link with a PERIOD asks for more. */
export function periodsMeet(link: Link, child: RowOf, parent: RowOf): boolean {
  if (!link.key.period) return true;
  const periodOf = ({ columns, values }: RowOf, end: Column[]): Value => values[columns.indexOf(end[end.length - 1])];
  return periodsOverlap(periodOf(child, link.columns), periodOf(parent, link.parentColumns));
}
