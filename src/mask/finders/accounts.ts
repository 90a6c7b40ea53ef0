import { AFTER_REFERENCE, after, digitsOf, type Finder, longestStart } from './finder.js';
import { cardValidator, ibanValidator, luhnValidator } from './libraries.js';

const AFTER_CARD_WORD = after('card|cc|pan|visa|mastercard|maestro|amex|(?:kredit)?karte|carte|tarjeta|carta');
/** Tracking numbers are longer runs of such groups. A year may well stand before a card's number. */
const AFTER_GROUP = /\b(?!19|20)\d{4} $/;

function isCardNumber(text: string, lead: string): boolean {
  const digits = digitsOf(text);
  if (digits.length < 13 || digits.length > 19 || !luhnValidator().default(digits)) return false;
  const isGrouped = digits.length < text.length;
  if (AFTER_CARD_WORD.test(lead)) return true;
  if (isGrouped) return digits.length >= 14 && !(text.includes(' ') && AFTER_GROUP.test(lead));
  // One in ten of all numbers passes the Luhn check, so bare digits must also have an issuer's prefix and usual length.
  const hasUsualLength = digits.length === 16 || (digits.length > 13 && digits.length < 16 && digits[0] === '3');
  return hasUsualLength && !AFTER_REFERENCE.test(lead) && cardValidator().default(digits);
}

/** Finds a payment card's number, bare or in the groups that are printed on cards. */
export const cardFinder: Finder = {
  kind: 'card',
  pattern:
    /(?<![\w+#]|\w-|\d\.)[2-6]\d{3}(?:\d{9,15}|([ -])\d{6}\1\d{4,5}|([ -])\d{4}\2\d{4}\2\d{1,4}(?:\2\d{3})?)(?!\w|-\w|\.\d)/g,
  confirm: (candidate, lead) => longestStart(candidate, (start) => isCardNumber(start, lead)),
};

/** Finds an international bank account number, which has a country's format and a checksum. */
export const ibanFinder: Finder = {
  kind: 'iban',
  pattern: /(?<![A-Za-z\d])[A-Za-z]{2}\d\d(?:[ -]?[A-Za-z\d]){11,30}(?![A-Za-z\d])/g,
  confirm: (candidate) => longestStart(candidate, (start) => start.length >= 15 && ibanValidator().default(start)),
};
