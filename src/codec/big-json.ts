import { createRequire } from 'node:module';
import type * as LosslessJson from 'lossless-json';
import { narrow } from '../model/values.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
/** A number that JSON.stringify cannot write passes through it as a string that starts with this random mark. */
const MARK = `number${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');

let losslessJson: typeof LosslessJson | undefined;

/** Works as JSON.parse, but gives an integer past 2^53 as a bigint. */
export function parseBigJson(json: string): unknown {
  if (!/\d{16}/.test(json)) return JSON.parse(json);
  // The library is loaded at the first long number, so that it costs nothing at start-up.
  losslessJson ??= createRequire(import.meta.url)('lossless-json') as typeof LosslessJson;
  return losslessJson.parse(json, null, {
    parseNumber: (text) => (/^-?\d{16,}$/.test(text) ? narrow(BigInt(text)) : Number(text)),
    // The last of a repeated key wins, as it does in JSON.parse.
    onDuplicateKey: ({ newValue }) => newValue,
  });
}

/**
 * Works as JSON.stringify, but writes a bigint's digits, and with `specialNumbers` also -0 and the infinities. Returns
 * undefined for a value that has no JSON form. The value may be anything that a user's function returns, and
 * lossless-json does not write all of that as JSON.stringify does: it calls `toJSON` without the key.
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
