import { isIPv4 } from 'node:net';
import { permuteNumber } from './permute-number.js';
import { phoneInFormat } from './phone-format.js';
import type { RuleTools } from './rule-tools.js';
import { scramble } from './scramble.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const IPV6_LENGTH = 38;
/** From this many hex digits on, a digest is as good as one-to-one. */
const SHORTEST_DIGEST = 16;

/** Implements `uuid`. */
export function uuid(text: string, { key, limits }: RuleTools): string {
  const draws = key.draws(limits.uuid ? text.toLowerCase() : text);
  const hex = (length: number): string => draws.characters(length, 16);
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${draws.pick('89ab')}${hex(3)}-${hex(12)}`;
}

/** Implements `hash` for text, numbers and UUIDs. */
export function hashText(text: string, tools: RuleTools): string {
  const { key, permuter, limits } = tools;
  const number = limits.numeric ? permuteNumber(text, limits, permuter) : undefined;
  if (number !== undefined) return number;
  if (text.length === 36 && limits.maxLength >= text.length && UUID.test(text)) return uuid(text, tools);
  if (limits.maxLength < SHORTEST_DIGEST) return scramble(text, permuter, limits.repertoire);
  return key.draws(text).characters(Math.min(limits.maxLength, 32), 16);
}

/** Implements `hash` for bytes. */
export function hashBytes(bytes: Buffer, { key, permuter }: RuleTools): Buffer {
  if (bytes.length >= 16) return key.bytes(bytes, bytes.length);
  return Buffer.from(permuter.digits([...bytes], new Array(bytes.length).fill(256)));
}

/** Implements `phone`. 555-0100 to 555-0199 are kept for fiction. They are too few for a unique column. */
export function phone(text: string, { key, permuter, limits, options }: RuleTools): string {
  const { maxLength, unique } = limits;
  if (options.keep_format) return phoneInFormat(text, permuter);
  if (unique) return scramble(text, permuter, limits.repertoire);
  const draws = key.draws(text);
  const parts = [200 + draws.below(800), '555', `01${draws.characters(2, 10)}`];
  return parts.join(maxLength < 12 ? '' : '-').slice(-Math.min(maxLength, 12));
}

/** Implements `ip` with private and documentation ranges, except that unique IPv4 addresses need the whole range. */
export function ip(text: string, { key, permuter, limits }: RuleTools): string {
  const { maxLength, unique } = limits;
  if (unique && isIPv4(text)) return permuter.digits(text.split('.').map(Number), [256, 256, 256, 256]).join('.');
  const draws = key.draws(text);
  if (text.includes(':') && maxLength >= IPV6_LENGTH) {
    // With no leading zeros, each engine prints it back as it is.
    const groups = Array.from({ length: 6 }, () => (0x1000 + draws.below(0xf000)).toString(16));
    return `2001:db8:${groups.join(':')}`;
  }
  return `10.${draws.below(256)}.${draws.below(256)}.${1 + draws.below(254)}`;
}

function withLuhnDigit(digits: readonly number[]): number[] {
  const doubled = digits.map((digit, at) => ((digits.length - at) % 2 === 1 ? digit * 2 : digit));
  const sum = doubled.reduce((total, value) => total + (value > 9 ? value - 9 : value), 0);
  return [...digits, (10 - (sum % 10)) % 10];
}

/**
 * Implements `credit_card`. A valid number keeps its first digit and its grouping, and maps one-to-one. Anything else
 * gets a random number.
 */
export function creditCard(text: string, { key, permuter }: RuleTools): string {
  const digits = /^(\d[ -]?){13,19}$/.test(text) ? (text.match(/\d/g) ?? []).map(Number) : [];
  if (withLuhnDigit(digits.slice(0, -1)).at(-1) !== digits.at(-1)) {
    return withLuhnDigit([...`4${key.draws(text).characters(14, 10)}`].map(Number)).join('');
  }
  const middle = digits.slice(1, -1);
  const masked = withLuhnDigit([digits[0], ...permuter.digits(middle, new Array(middle.length).fill(10))]);
  return text.replace(/\d/g, () => String(masked.shift()));
}
