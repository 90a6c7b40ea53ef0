import type { HiddenValue } from './hidden-values.js';
import { SHORTEST } from './span-filter.js';

const FEWEST = { digits: 9, letters: 7, inSentence: 20 };
const DATE = /^\d{4}-\d\d-\d\d(?![\d-])/;
const PERSON_RULES = ['name', 'first_name', 'last_name'];
/** Everyday phrases are written like this: `Thank you`, `not set`. */
const SENTENCE = /^\p{L}[^\p{Lu}\d ]* [^\p{Lu}\d]*$/u;
const ONE_WORD = /^[\p{L}\p{M}'’-]{1,15}$/u;

/** Tells whether a value is so rare that it cannot turn up in another column by chance. */
export function isDistinctive({ value, rule }: HiddenValue, plainForm: string, commonWords: Set<string>): boolean {
  const { length } = plainForm;
  if (rule === 'city' || rule === 'date_shift' || DATE.test(value)) return false;
  if (value.includes('@')) return length >= SHORTEST;
  if (/^\d*$/.test(plainForm)) return length >= FEWEST.digits && !/^(\d)\1*0*$/.test(plainForm);
  if (length < FEWEST.letters || commonWords.has(plainForm)) return false;
  return length >= FEWEST.inSentence || PERSON_RULES.includes(rule) || !SENTENCE.test(value);
}

/** Tells whether a value is one word or one part of a name, which a stranger, a place or a product may have too. */
export function isLoneWord({ value, rule }: HiddenValue): boolean {
  return rule === 'first_name' || rule === 'last_name' || ONE_WORD.test(value);
}
