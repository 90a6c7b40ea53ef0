import type { SingleRule } from '../../model/job.js';
import { SHORTEST } from './span-filter.js';

const FEWEST = { digits: 9, letters: 7, inSentence: 20 };
const DATE = /^\d{4}-\d\d-\d\d(?![\d-])/;
const PERSON_RULES = ['name', 'first_name', 'last_name'];
/** Everyday phrases are written like this: `Thank you`, `not set`. */
const SENTENCE = /^\p{L}[^\p{Lu}\d ]* [^\p{Lu}\d]*$/u;

export interface Candidate {
  value: string;
  plainForm: string;
  /** This rule masks the value. */
  rule: SingleRule['rule'];
}

/** Tells whether a value is so rare that it cannot turn up in another column by chance. */
export function isDistinctive({ value, plainForm, rule }: Candidate, commonWords: Set<string>): boolean {
  const { length } = plainForm;
  if (rule === 'city' || rule === 'date_shift' || DATE.test(value)) return false;
  if (value.includes('@')) return length >= SHORTEST;
  if (/^\d*$/.test(plainForm)) return length >= FEWEST.digits && !/^(\d)\1*0*$/.test(plainForm);
  if (length < FEWEST.letters || commonWords.has(plainForm)) return false;
  return length >= FEWEST.inSentence || PERSON_RULES.includes(rule) || !SENTENCE.test(value);
}
