import { type Origin, wrong } from './option-rules.js';

const STARTS_WITH_KEYWORD = /^\s*\w+\s*=/;
const PLACE_KEYWORD = /(^|\s)(host|hostaddr|port|dbname|user|service)\s*=/;
/** ADO.NET and ODBC put a semicolon between their pairs, where libpq has a space. */
const ENDS_PAIR_WITH_SEMICOLON = /^\s*(?!password)\w+\s*=\s*[^\s;']*;/;
/** This captures a keyword, and its value with or without quotes. A backslash escapes the character after it. */
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:\\.|[^\\'])*)'|(?!')((?:\\.|[^\\\s])*))\s*/gsy;

export type Pair = [name: string, value: string];

/** Tells whether a text is in libpq's form `host=… dbname=…`. */
export function isKeywordForm(text: string): boolean {
  return STARTS_WITH_KEYWORD.test(text) && PLACE_KEYWORD.test(text) && !ENDS_PAIR_WITH_SEMICOLON.test(text);
}

export function parseKeywords(text: string, origin: Pick<Origin, 'setting'>): Pair[] {
  const matches = [...text.matchAll(PAIR)];
  if (matches.map(([whole]) => whole).join('') !== text) {
    throw wrong(origin, "is not a valid list of keyword=value. Put a value that has spaces in single quotes: 'a b'.");
  }
  return matches.map(([, name, quoted, bare]) => [name, (quoted ?? bare).replace(/\\(.)/gs, '$1')]);
}

export function writeKeywords(pairs: Pair[]): string {
  return pairs.map(([name, value]) => `${name}='${value.replace(/['\\]/g, '\\$&')}'`).join(' ');
}
