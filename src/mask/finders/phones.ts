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
const DATE = /^(\d\d?([./-])\d\d?\2(\d\d|\d{4})|\d{4}([./-])\d\d?\4\d\d?)(?![\d./])|^\d\d\.\d\d\. ?-/;
const AMOUNT = /^\+?(\d+\.\d{1,8}|\d{1,3}(\.\d{3})+)$/;
/** No country groups its numbers so: with lone digits at the end, as more than five pairs, or in three fours. */
const ODD_GROUPS = / \d( \d\b|$)|^(\d\d ){5}|^\d{4}-\d{4}-\d{4}$/;
/** Groups of digits after this lead are the middle of a longer number. */
const AFTER_DIGITS = /(?<![\d.,:/-])\d{1,4} $/;

function hasDigits(text: string, fewest: number, most: number): boolean {
  const { length } = digitsOf(text);
  return length >= fewest && length <= most;
}

/** Tells whether the last group follows a number that is long enough without it, as in `020 7946 0958 24 hours`. */
function runsOn(text: string, enough: number): boolean {
  return digitsOf(text.slice(0, text.lastIndexOf(' ') + 1)).length >= enough;
}

function isInternational(text: string): boolean {
  const digits = digitsOf(text).replace(/^00/, '');
  return digits.length >= 8 && digits.length <= 15 && !/ \d$/.test(text) && isInternationalNumber(digits);
}

/** Finds `+49 30 901820`, `(+33) 1 23 45 67 89` and `0044 20 7946 0958`. */
const international: Finder = {
  kind: 'phone',
  pattern: new RegExp(`${COUNTRY}(?:${AREA})?${DIGIT}{4,14}${EXTENSION_OR_END}`, 'g'),
  confirm(candidate) {
    if (AMOUNT.test(candidate)) return undefined;
    // A number with a digit too many or too few is still somebody's.
    const isMistyped = candidate.includes('+') && hasDigits(candidate, 10, 15);
    return longestStart(candidate, isInternational) ?? (isMistyped ? candidate : undefined);
  },
};

function isNational(text: string, fewest: number): boolean {
  return hasDigits(text, fewest, 13) && !ODD_GROUPS.test(text) && !runsOn(text, 11);
}

/** Returns a finder for numbers without a country code, which a reference or a part of a longer number may look like. */
function nationalFinder(form: string, isNumber: (text: string) => boolean): Finder {
  return {
    kind: 'phone',
    pattern: new RegExp(`${START}(?:${form})${EXTENSION_OR_END}`, 'g'),
    confirm(candidate, lead) {
      if (DATE.test(candidate) || AMOUNT.test(candidate) || AFTER_REFERENCE.test(lead)) return undefined;
      return AFTER_DIGITS.test(lead) && /^\d+ /.test(candidate) ? undefined : longestStart(candidate, isNumber);
    },
  };
}

/** Finds `1-415-555-2671` and `415.555.2671`, and the groups of Spain and Poland: `612 34 56 78`, `22 654 36 07`. */
const fixedGroups = nationalFinder(
  '(?:(?:00)?1[ .-])?[2-9]\\d\\d([ .-])\\d{3}(?:\\1|-)\\d{4}|(?:[6-9]\\d\\d \\d\\d|[1-9]\\d \\d{3}) \\d\\d \\d\\d(?! \\d\\d\\b)',
  () => true,
);

/** Finds `(415) 555-2671`, `(030) 901820` and `8 (925) 108-70-55`. */
const areaInBrackets = nationalFinder(`(?:[18][ -]?)?\\((?:0\\d{1,4}|\\d{2,3})\\)${DIGIT}{5,9}`, (text) =>
  text.startsWith('(0') ? isNational(text, 9) : hasDigits(text, 10, 12) && !runsOn(text, 10),
);

/** Finds `020 7946 0958` and `06.12.34.56.78`. With nine digits, it may as well be an American postal code. */
const leadingZero = nationalFinder(`0[1-9]${DIGIT}{8,11}`, (text) => /\D/.test(text) && isNational(text, 10));

/** Finds any 7 to 15 digits that the text calls a phone number: `Tel. 612345678`. */
const announced: Finder = {
  kind: 'phone',
  pattern: new RegExp(`${START}(?<!\\d )(?:\\(\\d{2,5}\\)|\\+?\\d(?: ?\\d)?)${DIGIT}{5,13}${EXTENSION_OR_END}`, 'g'),
  confirm(candidate, lead) {
    if (!AFTER_PHONE_WORD.test(lead) || DATE.test(candidate)) return undefined;
    return longestStart(candidate, (text) => hasDigits(text, 7, 15) && !ODD_GROUPS.test(text) && !runsOn(text, 10));
  },
};

export const PHONE_FINDERS = [international, fixedGroups, areaInBrackets, leadingZero, announced];
