import type { Repertoire } from '../../model/constraint.js';
import type { Permuter } from '../keyed/permuter.js';

/** For each alphabet, this has the positions of the letters that a repertoire has. */
const heldLetters = new WeakMap<Repertoire, Map<string[], number[]>>();

function lettersHeld(alphabet: string[], repertoire: Repertoire): number[] {
  const byAlphabet = heldLetters.get(repertoire) ?? new Map<string[], number[]>();
  heldLetters.set(repertoire, byAlphabet);
  const held = byAlphabet.get(alphabet) ?? [...alphabet.keys()].filter((at) => repertoire(alphabet[at]));
  byAlphabet.set(alphabet, held);
  return held;
}

/** A word is given as each letter's position in its own alphabet. */
export interface Word {
  indexes: number[];
  alphabets: string[][];
}

/**
 * Maps a word one-to-one to another that a character set can hold. Where the plain permutation gives such a word, that
 * is the result, so the character set changes only what would not fit.
 *
 * Any other word is permuted among the letters that the set has. That may hit the plain result of a second word. The
 * search then goes on from the second word, which has no other use for its own turn, and so no two searches meet.
 */
export function permuteWithin({ indexes, alphabets }: Word, permuter: Permuter, repertoire?: Repertoire): number[] {
  const radices = alphabets.map(({ length }) => length);
  const plain = permuter.digits(indexes, radices);
  if (!repertoire) return plain;
  const fits = (word: number[]): boolean => word.every((index, at) => repertoire(alphabets[at][index]));
  if (fits(plain) || !fits(indexes)) return plain;

  const held = alphabets.map((alphabet) => lettersHeld(alphabet, repertoire));
  const heldRadices = held.map(({ length }) => length);
  for (let word = indexes; ; ) {
    const amongHeld = word.map((index, at) => held[at].indexOf(index));
    const found = permuter.digits(amongHeld, heldRadices).map((index, at) => held[at][index]);
    word = permuter.digitsBefore(found, radices);
    if (!fits(word)) return found;
  }
}
