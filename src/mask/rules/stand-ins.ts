import type { Draws } from '../keyed/mask-key.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import type { Words } from './words.js';

/** A tag of random characters keeps made-up values apart. Twelve hold 62 bits, and ten hold 51. */
const TAG = 12;
const SHORTEST_TAG = 10;
const DOMAINS = ['@example.com', '@example.net', '@example.org'];
export const SHORT_DOMAIN = '@ex.test';

type Phrase = (draws: Draws, words: Words, length: number) => string;

function sentence(draws: Draws, { lorem }: Words, length: number): string {
  let text = draws.pick(lorem);
  for (let word = draws.pick(lorem); text.length + word.length < length; word = draws.pick(lorem)) text += ` ${word}`;
  return text[0].toUpperCase() + text.slice(1);
}

/** These make up the values of the rules that they are named for. */
export const PHRASES = {
  name: (draws, words) => `${draws.pick(words.firstNames)} ${draws.pick(words.lastNames)}`,
  first_name: (draws, words) => draws.pick(words.firstNames),
  last_name: (draws, words) => draws.pick(words.lastNames),
  address: (draws, words) => `${1 + draws.below(4000)} ${draws.pick(words.lastNames)} ${draws.pick(words.streetKinds)}`,
  city: (draws, words) => draws.pick(words.cities),
  company: (draws, words) =>
    `${draws.pick(words.lastNames)}-${draws.pick(words.lastNames)} ${draws.pick(words.companyKinds)}`,
  text: sentence,
} satisfies Record<string, Phrase>;

export const phraseMinLength = (unique: boolean): number => (unique ? SHORTEST_TAG + 2 : 1);

/** Prepares a rule that replaces text with a phrase, which ends in a tag if the column is unique. */
export async function phrases(phrase: Phrase, tools: RuleTools): Promise<MaskText> {
  const { key } = tools;
  const { maxLength, unique } = tools.limits;
  const words = await tools.words();
  return (text) => {
    const draws = key.draws(text);
    const tag = unique ? ` ${draws.characters(Math.min(TAG, maxLength - 2))}` : '';
    for (;;) {
      const found = phrase(draws, words, text.length);
      const fitted = found.slice(0, maxLength - tag.length).trimEnd() + tag;
      // A short list would now and then hand a real name back.
      if (fitted.length !== text.length || fitted.toLowerCase() !== text.toLowerCase()) return fitted;
    }
  };
}

export const emailMinLength = (unique: boolean): number => SHORT_DOMAIN.length + (unique ? SHORTEST_TAG : 2);

/** Implements `email`. Every address is tagged, so that its copy in a column that is not unique agrees with it. */
export async function emails(tools: RuleTools): Promise<MaskText> {
  const { key, options } = tools;
  const { maxLength } = tools.limits;
  const words = await tools.words();
  return (text) => {
    const draws = key.draws(options.ignore_case ? text.toLowerCase() : text);
    const domain = maxLength < DOMAINS[0].length + SHORTEST_TAG ? SHORT_DOMAIN : draws.pick(DOMAINS);
    const tag = draws.characters(Math.min(TAG, maxLength - domain.length));
    const left = maxLength - domain.length - tag.length;
    const first = draws.pick(words.firstNames);
    const full = `${first}.${draws.pick(words.lastNames)}`;
    const name = full.length < left ? full : first.slice(0, Math.max(0, left - 1));
    return (name ? `${name.toLowerCase().replaceAll(' ', '')}.` : '') + tag + domain;
  };
}
