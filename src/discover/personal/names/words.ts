import { wordsOf } from '../../../util/english.js';

const UNACCENTED: Record<string, string> = { ß: 'ss', ł: 'l', ø: 'o', æ: 'ae', ı: 'i' };

/** Returns text in lower case and without accents. */
export function folded(text: string): string {
  const plain = text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
  return plain.replace(/[ßłøæı]/g, (letter) => UNACCENTED[letter]);
}

/** Returns a name in snake case, without accents, and without the numbers at the ends of its words. */
export function plainName(name: string): string {
  const spaced = name.replace(/([A-Z]{2,})([A-Z][a-z]{2})/g, '$1_$2');
  const words = wordsOf(spaced).map((word) => folded(word).replace(/(?<!\bipv|\be1?6?|\bmd|\bsha\d*)\d+$/, ''));
  return words.filter(Boolean).join('_');
}

/** Joins lists of patterns, which white space separates, into one group of alternatives. */
export const anyOf = (...lists: string[]): string => `(?:${lists.join(' ').trim().split(/\s+/).join('|')})`;

/** Returns a pattern for a plain name that is one of these. */
export const isOneOf = (...lists: string[]): RegExp => new RegExp(`^${anyOf(...lists)}$`);

/** Returns a pattern for a plain name that ends in one of these words. */
export const endsIn = (...lists: string[]): RegExp => new RegExp(`(?:^|_)${anyOf(...lists)}$`);

/** Returns a pattern for a plain name that has one of these words anywhere. */
export const hasWord = (...lists: string[]): RegExp => new RegExp(`(?:^|_)${anyOf(...lists)}(?=_|$)`);
