import { isInternationalNumber } from './calling-codes.js';
import { AFTER_REFERENCE, after, digitsOf, type Finder, longestStart } from './finder.js';

/** A number does not start inside a word, a longer number, a path or an amount. */
const START = '(?<![\\w+#$€£]|\\w[/-]|\\d[.:])';
const END = '(?![\\w%]|[.:/-]\\d|-[A-Za-z])';
/** This is one more digit, with any spaces and punctuation before it. */
const DIGIT = '(?:[ \\u00a0\\u202f.\\u2010-\\u2013/-]{0,3}\\d)';
const COUNTRY = `(?:\\(\\+[1-9]\\d{0,2}\\)|(?<![\\w+])\\+ ?[1-9]\\d{0,2}|${START}00 ?[1-9]\\d{0,2}(?= ))`;
const AREA = '[ -]?\\(\\d{1,5}\\)';
const EXTENSION_OR_END = `(?:(?=x\\d{1,6}\\b)|${END})`;

const AFTER_PHONE_WORD = after(
  't[eé]l|t[eé]l[eé](?:ph|f)o+n[eo]?(?:nummer)?|phone|ph|mobile?|mob|m[oó]vil|cell|cellphone|celular|cellulare|' +
    'handy|portable|fax|whatsapp|sms|call|called|dial|rufnummer',
);
const DATE = /^(\d\d?([./-])\d\d?\2(\d\d|\d{4})|\d{4}([./-])\d\d?\4\d\d?)(?![\d./-])/;
const DECIMAL = /^\+?\d+\.\d{1,8}$/;
/** No country groups its numbers so: as lone digits, or as more than five pairs. */
const ODD_GROUPS = / \d \d\b|^(\d\d ){5}/;
/** What follows this lead is the middle of a longer number. */
const AFTER_DIGITS = /\d $/;

function hasDigits(text: string, fewest: number, most: number): boolean {
  const { length } = digitsOf(text);
  return length >= fewest && length <= most;
}

function isInternational(text: string): boolean {
  const digits = digitsOf(text).replace(/^00/, '');
  return digits.length >= 8 && digits.length <= 15 && !DECIMAL.test(text) && isInternationalNumber(digits);
}

/** Finds `+49 30 901820`, `(+33) 1 23 45 67 89` and `0044 20 7946 0958`. */
const international: Finder = {
  kind: 'phone',
  pattern: new RegExp(`${COUNTRY}(?:${AREA})?${DIGIT}{4,14}${EXTENSION_OR_END}`, 'g'),
  confirm: (candidate) => longestStart(candidate, isInternational),
};

/** Finds `(415) 555-2671`, `1-415-555-2671` and `415.555.2671`. */
const northAmerican: Finder = {
  kind: 'phone',
  pattern: new RegExp(
    `${START}(?:(?:00)?1[ .-])?(?:\\(\\d{3}\\)[ -]?\\d{3}[ .-]?|[2-9]\\d\\d([ .-])\\d{3}(?:\\1|-))\\d{4}${EXTENSION_OR_END}`,
    'g',
  ),
  confirm: (candidate, lead) => (AFTER_REFERENCE.test(lead) ? undefined : candidate),
};

function isNational(text: string): boolean {
  const isGrouped = /\d\D+\d/.test(text);
  // With nine digits, it may as well be an American postal code.
  return isGrouped && hasDigits(text, text.startsWith('(') ? 9 : 10, 12) && !ODD_GROUPS.test(text);
}

/** Finds numbers that start with the 0 of most countries' area codes: `020 7946 0958`, `(030) 901820`, `06.12.34.56.78`. */
const national: Finder = {
  kind: 'phone',
  pattern: new RegExp(`${START}(?:\\(0[1-9]\\d{0,3}\\)|0[1-9])${DIGIT}{5,10}${END}`, 'g'),
  confirm(candidate, lead) {
    if (DATE.test(candidate) || DECIMAL.test(candidate)) return undefined;
    if (AFTER_DIGITS.test(lead) || AFTER_REFERENCE.test(lead)) return undefined;
    return longestStart(candidate, isNational);
  },
};

/** Finds any 7 to 15 digits that the text calls a phone number: `Tel. 612345678`. */
const announced: Finder = {
  kind: 'phone',
  pattern: new RegExp(`${START}(?<!\\d )(?:\\(\\d{2,5}\\)|\\+?\\d(?: ?\\d)?)${DIGIT}{5,13}${EXTENSION_OR_END}`, 'g'),
  confirm: (candidate, lead) => (AFTER_PHONE_WORD.test(lead) && !DATE.test(candidate) ? candidate : undefined),
};

export const PHONE_FINDERS = [international, northAmerican, national, announced];
