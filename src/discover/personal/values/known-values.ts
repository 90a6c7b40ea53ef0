import type { PersonalKind } from '../finding.js';
import { folded } from '../names/words.js';
import { distinct } from './shares.js';

/** A value of these kinds points at one person. A first name or a city does not. */
const IDENTIFYING: PersonalKind[] = [
  'name',
  'username',
  'company',
  'address',
  'phone',
  'id_number',
  'iban',
  'token',
  'password',
];
const MOST_WORDS = 4;
/** The search inside a field's texts stops after this many characters. */
const MOST_CHARACTERS = 100_000;

const wordsIn = (text: string): string[] => folded(text).match(/[\p{L}\d]+/gu) ?? [];

/** One plain word, or a short number, may be anything. */
function isDistinctive(words: string[]): boolean {
  const text = words.join(' ');
  return /\p{L}/u.test(text) ? text.length >= 7 && /[ \d]/.test(text) : text.length >= 9 && !text.startsWith('000');
}

/** These are the sampled values of personal columns, by which their copies in other columns are found. */
export class KnownValues {
  private readonly kinds = new Map<string, PersonalKind>();
  private readonly firstWords = new Set<string>();

  get isEmpty(): boolean {
    return this.kinds.size === 0;
  }

  add(kind: PersonalKind, texts: string[]): void {
    if (!IDENTIFYING.includes(kind)) return;
    for (const text of texts) {
      const words = text.length <= 200 ? wordsIn(text) : [];
      // A name with digits is a placeholder, such as `Name 1`, that anything may have.
      if ((kind === 'name' || kind === 'company') && /\d/.test(text)) continue;
      if (!isDistinctive(words) && (kind !== 'username' || text.length < 6)) continue;
      this.kinds.set(words.join(' '), kind);
      this.firstWords.add(words[0]);
    }
  }

  /** Returns the kind of known values that a good part of the texts are copies of. */
  copiedKind(texts: string[]): PersonalKind | undefined {
    if (this.isEmpty) return undefined;
    const values = distinct(texts);
    const kinds = values.flatMap((text) => (text.length <= 200 && this.kinds.get(wordsIn(text).join(' '))) || []);
    return kinds.length >= Math.max(2, values.length * 0.3) ? kinds[0] : undefined;
  }

  /** Returns the kind of known values that the texts hold, more often than namesakes would explain. */
  mentionedKind(texts: string[]): PersonalKind | undefined {
    const kinds: PersonalKind[] = [];
    let [characters, searched] = [0, 0];
    for (const text of distinct(texts)) {
      if (characters > MOST_CHARACTERS || this.isEmpty) break;
      characters += text.length;
      searched++;
      const kind = this.firstKindIn(wordsIn(text));
      if (kind) kinds.push(kind);
    }
    return kinds.length > searched * 0.02 ? kinds[0] : undefined;
  }

  private firstKindIn(words: string[]): PersonalKind | undefined {
    for (let start = 0; start < words.length; start++) {
      if (!this.firstWords.has(words[start])) continue;
      for (let end = start + 1; end <= Math.min(words.length, start + MOST_WORDS); end++) {
        const run = words.slice(start, end);
        const kind = this.kinds.get(run.join(' '));
        if (kind && kind !== 'company' && isDistinctive(run)) return kind;
      }
    }
    return undefined;
  }
}
