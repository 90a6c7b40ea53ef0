/*
 * These functions carry numbers that JavaScript would round through the built-in JSON.parse and JSON.stringify, as marked
 * strings. The package lossless-json cannot take their place. Of a repeated key it keeps the first value wherever the two
 * look alike to it, as in `{"a": [], "a": {}}`, and it writes any object with a key `isLosslessNumber` as a number.
 */
import { narrow } from '../model/values.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
/** The mark is random, so that no string in the data starts with it. */
const MARK = `number${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');

/** Works as JSON.parse, but gives an integer past 2^53 as a bigint. */
export function parseBigJson(json: string): unknown {
  if (!/\d{16}/.test(json)) return JSON.parse(json);
  const marked = json.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${MARK}${token}"` : token));
  return JSON.parse(marked, (_, item) =>
    typeof item === 'string' && item.startsWith(MARK) ? narrow(BigInt(item.slice(MARK.length))) : item,
  );
}

/**
 * Works as JSON.stringify, but writes a bigint's digits, and with `specialNumbers` also -0 and the infinities. Returns
 * undefined for a value that has no JSON form.
 */
export function stringifyBigJson(value: unknown, { specialNumbers }: { specialNumbers: boolean }): string | undefined {
  const mark = (_: string, item: unknown): unknown => {
    if (typeof item === 'bigint') return MARK + item;
    if (!specialNumbers || typeof item !== 'number') return item;
    if (Object.is(item, -0)) return `${MARK}-0`;
    return Math.abs(item) === Number.POSITIVE_INFINITY ? `${MARK}${Math.sign(item)}e999` : item;
  };
  try {
    return JSON.stringify(value, mark)?.replace(MARKED, '$1');
  } catch {
    return undefined;
  }
}

/** Tells whether parsing the JSON and writing it again would change one of its numbers. */
export function hasFragileNumber(json: string): boolean {
  for (const [token] of json.matchAll(STRING_OR_NUMBER)) {
    if (token[0] !== '"' && String(Number(token)) !== token) return true;
  }
  return false;
}
