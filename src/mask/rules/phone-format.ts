import type { Permuter } from '../keyed/permuter.js';
import { scramble } from './scramble.js';

/** No country code is the start of another. They have three digits, except for these. */
const COUNTRY_CODE = /^(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|\d{0,3})/;
const INTERNATIONAL = /^\D*?(?:\+|(00))/;
/** Letters and the digits of other scripts may spell a number or a name, unlike the mark of an extension. */
const OTHER_WORD = /(?:(?!\d)[\p{L}\p{Nd}])+/gu;
const EXTENSION = /^(x|ext)$/i;

/** Counts the digits that say where a number is dialled from: the country code, and the zeros after it or in its place. */
function prefixLength(text: string, digits: string): number {
  const international = INTERNATIONAL.exec(text);
  let length = international?.[1]?.length ?? 0;
  if (international) length += COUNTRY_CODE.exec(digits.slice(length))?.[0].length ?? 0;
  while (digits[length] === '0') length++;
  return length;
}

/** Implements `phone` with `keep_format`. It is one-to-one, and a number gets the same digits however it is punctuated. */
export function phoneInFormat(text: string, permuter: Permuter): string {
  const digits = text.replace(/\D/g, '');
  const prefix = prefixLength(text, digits);
  // A leading 1 is a prefix too in North America. So it stays, and no other leading digit becomes a 0 or 1.
  const startsWithOne = digits[prefix] === '1';
  const kept = startsWithOne ? prefix + 1 : prefix;
  const least = startsWithOne ? 0 : 2;
  const rest = [...digits.slice(kept)].map(Number);
  const offsets = rest.map((_, at) => (at === 0 ? least : 0));
  const permuted = permuter.digits(
    rest.map((digit, at) => digit - offsets[at]),
    offsets.map((offset) => 10 - offset),
  );
  const masked = digits.slice(0, kept) + permuted.map((digit, at) => digit + offsets[at]).join('');
  let next = 0;
  return text
    .replace(/\d/g, () => masked[next++])
    .replace(OTHER_WORD, (word) => (EXTENSION.test(word) ? word : scramble(word, permuter)));
}
