import { cardFinder, ibanFinder } from './accounts.js';
import { findEmails } from './emails.js';
import { type Finder, type Found, runFinder } from './finder.js';
import { ipv4Finder, ipv6Finder } from './ip-addresses.js';
import { PHONE_FINDERS } from './phones.js';

export type { Found, ValueKind } from './finder.js';

/** The shortest value is an address such as `a@b.de`. */
const SHORTEST = 6;

/** Finders run only on a text that has their sign, which most texts lack. Of two that find the same, the first wins. */
const SEARCHES: { sign: RegExp; finders: Finder[] }[] = [
  { sign: /(?<![A-Za-z\d])[A-Za-z]{2}\d\d[ -]?[A-Za-z\d]{4}[ -]?[A-Za-z\d]{4}/, finders: [ibanFinder] },
  { sign: /\b\d{4}[ -]?\d{4}\d{0,2}[ -]?\d{4}/, finders: [cardFinder] },
  { sign: /\d\.\d{1,3}\.\d{1,3}\.\d/, finders: [ipv4Finder] },
  { sign: /:[\da-f]{0,4}:/i, finders: [ipv6Finder] },
  { sign: /\b\d(?:[^\w,:]{0,3}\d){6}/, finders: PHONE_FINDERS },
];

/** Every value has one of these signs, as it is or in the escapes of JSON. */
const ANY_SIGN = /[@%\\]|\d(?:[^\w,:]{0,3}\d){3}|::|:[\da-f]{1,4}:/i;

/** Tells quickly whether a text, or a document of many, is worth a search. */
export function mayHoldValues(text: string): boolean {
  return text.length >= SHORTEST && ANY_SIGN.test(text);
}

/** Keeps the value that starts first wherever two overlap, or the longer if they start together. */
function withoutOverlaps(found: Found[]): Found[] {
  const kept: Found[] = [];
  let end = 0;
  for (const value of found.sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (value.start < end) continue;
    kept.push(value);
    end = value.end;
  }
  return kept;
}

/**
 * Finds the addresses of mail, phone, card and bank numbers and IP addresses in a text. They come in order and never
 * overlap. The time is linear in the text's length. `redact` replaces what is found here, so its outputs depend on this.
 * A `label`, such as a JSON key, counts as the word before the text.
 */
export function findValues(text: string, label = ''): Found[] {
  const found: Found[] = [];
  if (text.length < SHORTEST) return found;
  findEmails(text, found);
  if (/\d/.test(text)) {
    for (const { sign, finders } of SEARCHES) {
      if (!sign.test(text)) continue;
      for (const finder of finders) runFinder(finder, { text, label }, found);
    }
  }
  return found.length > 1 ? withoutOverlaps(found) : found;
}
