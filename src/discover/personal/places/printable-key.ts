import { findValues } from '../../../mask/finders/index.js';

/** A word with several digits, or a very long one, is an id or a token. No other sign is safe in both SQL and a path. */
const DATA = /[\p{L}\d]*\d[\p{L}\d]*\d[\p{L}\d]*\d[\p{L}\d]*|[\p{L}\d]{40,}|[^\p{L}\d_.:/ -]/gu;
const LONGEST = 120;

/** Returns a key as the config may hold it, with a `%` in place of each part that looks like data and not like a name. */
export function printableKey(key: string): string {
  let printable = key.length > LONGEST ? `${key.slice(0, LONGEST)}%` : key;
  for (const { start, end } of findValues(printable).reverse()) {
    printable = `${printable.slice(0, start)}%${printable.slice(end)}`;
  }
  return printable.replace(DATA, '%').replace(/%[%_.:/ -]*%/g, '%');
}
