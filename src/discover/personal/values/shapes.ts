import { isIP } from 'node:net';
import type { PersonalKind } from '../finding.js';
import { distinct, shareOf } from './shares.js';

const DATE = /^(\d{4}([./-])\d\d?\2\d\d?|\d\d?([./-])\d\d?\3\d{4})(?![\d.])/;
/** This is a switch, or a placeholder that the application fills in. */
const FLAG = /^(true|false|yes|no|on|off|none|null|[tfyn]|-?\d|\$?\{+[\w$.: ]+\}+|<[\w ]+>)$/i;
const WORDS = /^\p{L}[\p{L}\p{M}'’.,-]*( [\p{L}\p{M}'’.,-]+){0,5}$/u;
const SECRET = /^(?!https?:|\/)(?=.*\d)\S{12,}$/;
const CODE = /^(?=(.*\d){4})[\dA-Za-z .:/-]{5,42}$/;

const matches = (pattern: RegExp) => (text: string) => text.length <= 4096 && pattern.test(text);

/** These tests are loose. They only tell whether a value could be what its field's name suggests. */
const SHAPES: Record<PersonalKind, (text: string) => boolean> = {
  email: (text) => text.includes('@') && text.length <= 320 && text.split(' ').length <= 5,
  phone: (text) => /^[+(]?\d[\d\s()./-]{3,24}( ?(x|ext\.?) ?\d+)?$/.test(text) && !DATE.test(text),
  card: matches(/^[\d*Xx -]{12,23}$/),
  iban: matches(CODE),
  ip: (text) => isIP(text.replace(/\/\d+$|,.*/, '')) !== 0 || /^\d{8,10}$/.test(text),
  password: matches(SECRET),
  token: matches(SECRET),
  first_name: matches(WORDS),
  last_name: matches(WORDS),
  name: matches(WORDS),
  username: () => false,
  company: () => false,
  address: matches(/^(?=.*\p{L}{3})(?=.*\d).{1,80} .{1,120}$/su),
  city: matches(WORDS),
  postcode: matches(/^(?=.*\d)[\dA-Z -]{3,10}$/),
  location: matches(/^-?\d{1,3}\.\d+$/),
  birth_date: matches(DATE),
  id_number: matches(CODE),
  photo: () => false,
  biography: () => false,
  free_text: () => false,
};

/** Returns the share of the texts that could be of a kind. */
export const shareShapedAs = (kind: PersonalKind, texts: string[]): number => shareOf(texts, SHAPES[kind]);

export const isFlag = (text: string): boolean => FLAG.test(text);

/** Tells whether the texts are flags or times, or a few words over and over, such as `daily` and `never`. */
export function areChoicesOrTimes(texts: string[]): boolean {
  if (shareOf(texts, (text) => isFlag(text) || DATE.test(text)) === 1) return true;
  const values = distinct(texts);
  return (
    texts.length >= 20 && values.length > 1 && values.length <= 5 && values.every((text) => /^[a-z_]{1,12}$/.test(text))
  );
}

const STREETS = [
  /^\d{1,5}[a-z]? (\S+ ){1,3}(street|st|road|rd|avenue|ave|lane|ln|drive|dr|way|boulevard|blvd|court|ct|place|close|terrace)\b/i,
  /^\d{1,4}( bis| ter)?,? (rue|avenue|boulevard|bd|chemin|impasse|allée|place|quai|route) \p{L}/iu,
  /^(calle|c\/|avenida|avda?\.|plaza|paseo|via|viale|corso|piazza|rua|travessa|praça|ul\.|ulica) \p{L}.{1,40}\d/iu,
  /^[\p{L} .-]{2,40}(stra(ß|ss)e|str\.|weg|platz|gasse|allee|straat|laan|gracht|gatan|vägen|veien|vej|gade|katu) \d{1,4}/iu,
];

export const areStreets = (texts: string[]): boolean =>
  shareOf(texts, (text) => text.length <= 160 && STREETS.some((street) => street.test(text))) >= 0.5;

const LEGAL_FORM =
  /\b(Inc|LLC|LLP|Ltd|Limited|PLC|Corp|Corporation|Co|Group|GmbH|AG|KG|UG|S\.?A\.?S?|SARL|S\.?L|S\.?r\.?l|S\.?p\.?A|Lda|Ltda|B\.?V|N\.?V|AB|AS|Oy)\.?$/i;

export const areCompanies = (texts: string[]): boolean => shareOf(texts, (text) => LEGAL_FORM.test(text)) >= 0.5;

/** Tells whether the texts are single words in lower case, as logins and the names of schemas are. */
export const areHandles = (texts: string[]): boolean =>
  shareOf(texts, (text) => /^[a-z\d][a-z\d._-]*$/.test(text)) >= 0.9;

/** The American social security number is the one national number whose grouping nothing else has. */
export const areSocialSecurityNumbers = (texts: string[]): boolean =>
  shareOf(texts, (text) => /^\d{3}-\d\d-\d{4}$/.test(text)) >= 0.9;

/** Tells whether the texts are digits as people write a number within their own country. */
export function areLocalPhones(texts: string[]): boolean {
  const isLocal = (text: string): boolean => /^0[1-9]\d{8,9}$|^[1-9]\d{1,2}( \d{2,4}){2,3}$/.test(text);
  // Numbers that count up share all but their last digits.
  const starts = distinct(texts.map((text) => text.slice(0, -4)));
  return shareOf(texts, isLocal) >= 0.8 && starts.length > distinct(texts).length / 2;
}

/** Tells whether the texts are days that are spread over a lifetime, as no application's own dates are. */
export function areBirthDates(texts: string[]): boolean {
  const days = texts.filter((text) => /^\d{4}-\d\d-\d\d( 00:00:00)?$/.test(text));
  if (days.length < 10 || days.length < texts.length) return false;
  const years = days.map((day) => Number(day.slice(0, 4))).sort((a, b) => a - b);
  const [early, middle, late] = [0.1, 0.5, 0.9].map((share) => years[Math.floor(years.length * share)]);
  return early > 1900 && early < 1985 && middle < 2000 && late - early >= 15;
}
