import type { Permuter } from '../keyed/permuter.js';
import type { ColumnLimits } from './column-limits.js';

type NumberLimits = Pick<ColumnLimits, 'oneDigit' | 'range'>;

const powers = (...exponents: number[]): bigint[] => exponents.map((exponent) => 2n ** BigInt(exponent));

/** These are the magnitudes of the signed types' lowest values, whose negation those types do not hold. */
const SIGNED_LIMITS = powers(7, 15, 23, 31, 63);
/**
 * No number crosses one of these. So it fits any type that it fitted before, whichever column it is in, and a key in
 * the lower half of its type stays there, which leaves the upper half to auto-increment.
 */
const EDGES = [...SIGNED_LIMITS, ...powers(8, 16, 24, 32, 53, 64), ...powers(14, 22, 30, 62)];
const NUMBER = /^(-?)(0*)(0|[1-9]\d*)(?:\.(\d*[1-9])?(0*))?$/;

/**
 * Returns the band of numbers that have as many digits and lie between the same edges. Those below 100 are one band,
 * as a band of nine would hide nothing.
 */
function bandOf(digits: string, magnitude: bigint, oneDigit: boolean): [low: bigint, high: bigint] {
  if (digits.length <= 2) {
    if (!oneDigit) return [1n, 100n];
    return digits.length === 1 ? [1n, 10n] : [10n, 100n];
  }
  let high = 10n ** BigInt(digits.length);
  let low = high / 10n;
  for (const edge of EDGES) {
    if (edge <= magnitude && edge > low) low = edge;
    else if (edge > magnitude && edge < high) high = edge;
  }
  return [low, high];
}

/** Returns the digits that replace those of a signed whole number. */
function permuteWhole(whole: string, { oneDigit, range }: NumberLimits, permuter: Permuter): string {
  const negative = whole[0] === '-';
  const digits = negative ? whole.slice(1) : whole;
  let magnitude = BigInt(digits);
  const isLowest = (): boolean => negative && SIGNED_LIMITS.includes(magnitude);
  if (magnitude === 0n || isLowest()) return digits;
  const [low, high] = bandOf(digits, magnitude, oneDigit);
  const isInRange = (): boolean => !range || (!negative && magnitude >= range[0] && magnitude <= range[1]);
  const wasInRange = isInRange();
  // Cycle walking keeps a number on its side of the range's bounds, and stays one-to-one.
  do {
    magnitude = low + permuter.number(magnitude - low, high - low);
  } while (isLowest() || isInRange() !== wasInRange);
  return magnitude.toString();
}

/** The last digit is not 0 and does not become 0, as 2.5 and 2.50 are one number. */
function permuteFraction(fraction: string, permuter: Permuter): string {
  const last = fraction.length - 1;
  const digits = [...fraction].map((digit, at) => Number(digit) - (at === last ? 1 : 0));
  const radices = digits.map((_, at) => (at === last ? 9 : 10));
  const permuted = permuter.digits(digits, radices);
  permuted[last]++;
  return permuted.join('');
}

/** Maps a number one-to-one to another of the same sign and about the same size. Returns undefined for other text. */
export function permuteNumber(text: string, limits: NumberLimits, permuter: Permuter): string | undefined {
  if (/^(NaN|-?Infinity)$/.test(text)) return text;
  const [, sign, leadingZeros, whole, fraction, trailingZeros] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const head = sign + leadingZeros + permuteWhole(sign + whole, limits, permuter);
  if (trailingZeros === undefined) return head;
  return `${head}.${fraction ? permuteFraction(fraction, permuter) : ''}${trailingZeros}`;
}
