import type { Repertoire } from '../../model/constraint.js';
import { groupBy } from '../../util/group-by.js';
import { permuteWithin } from '../fit/permute-within.js';
import type { MaskKey } from '../keyed/mask-key.js';
import type { Permuter } from '../keyed/permuter.js';
import { permuteNumber } from './permute-number.js';
import type { RuleTools } from './rule-tools.js';

/** A place says where a character stands among those that may replace it. A capital stands where its small letter does. */
interface Place {
  alphabet: string[];
  index: number;
}

const BLOCK = 128;
/** These letters are kept apart from their neighbours, which the Cyrillic and Greek character sets lack. */
const EVERYDAY = /[а-яα-ω]/i;
const places = new Map<string, Place>();
const knownBlocks = new Set<number>();

const blockOf = (character: string): number => Math.floor((character.codePointAt(0) ?? 0) / BLOCK);

/** Tells whether a small letter has a capital of its own nearby, and so in the same character sets. */
function isPaired(small: string): boolean {
  const capital = small.toUpperCase();
  return capital !== small && capital.toLowerCase() === small && blockOf(capital) === blockOf(small);
}

/** A letter is replaced from its own stretch of Unicode, which keeps its script and its size in bytes. */
function learnBlock(block: number): void {
  const all = Array.from({ length: BLOCK }, (_, at) => String.fromCodePoint(block * BLOCK + at));
  const letters = all.filter((character) => /\p{L}/u.test(character));
  const small = letters.filter(isPaired);
  const capitals = small.map((letter) => letter.toUpperCase());
  const caseless = letters.filter((letter) => !small.includes(letter) && !capitals.includes(letter));
  const digits = all.filter((character) => /\p{Nd}/u.test(character));
  const cased = [small, capitals].flatMap((list) => [...groupBy(list, (letter) => EVERYDAY.test(letter)).values()]);
  for (const alphabet of [...cased, caseless, digits]) {
    for (const [index, character] of alphabet.entries()) places.set(character, { alphabet, index });
  }
  knownBlocks.add(block);
}

function placeOf(character: string): Place | undefined {
  if (!knownBlocks.has(blockOf(character))) learnBlock(blockOf(character));
  return places.get(character);
}

/** Replaces letters and digits one-to-one. It is blind to letter case, so that it is one-to-one under a collation that ignores case too. */
export function scramble(text: string, permuter: Permuter, repertoire?: Repertoire): string {
  const characters = [...text];
  const found = characters.map(placeOf);
  const changing = found.filter((place) => place !== undefined);
  const word = { indexes: changing.map(({ index }) => index), alphabets: changing.map(({ alphabet }) => alphabet) };
  const indexes = permuteWithin(word, permuter, repertoire);
  let next = 0;
  return characters.map((character, at) => found[at]?.alphabet[indexes[next++]] ?? character).join('');
}

/** Implements `scramble`. A number stays within the range of its type. */
export function scrambleValue(text: string, { permuter, limits }: RuleTools): string {
  const number = limits.numeric ? permuteNumber(text, { oneDigit: true, range: limits.range }, permuter) : undefined;
  return number ?? scramble(text, permuter, limits.repertoire);
}

/** Implements `shuffle`. */
export function shuffle(text: string, key: MaskKey): string {
  const draws = key.draws(text);
  const characters = [...text];
  // Sattolo's shuffle, which moves every character.
  for (let at = characters.length - 1; at > 0; at--) {
    const other = draws.below(at);
    const moved = characters[at];
    characters[at] = characters[other];
    characters[other] = moved;
  }
  return characters.join('');
}
