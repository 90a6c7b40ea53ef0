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
const FEWEST_NAMES = 10;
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
  private readonly partsOfNames = new Map<string, PersonalKind>();
  private readonly firstWords = new Set<string>();

  get isEmpty(): boolean {
    return this.kinds.size === 0 && this.partsOfNames.size === 0;
  }

  add(kind: PersonalKind, texts: string[]): void {
    if (kind === 'first_name' || kind === 'last_name') {
      for (const text of texts) this.partsOfNames.set(folded(text), kind);
    }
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
    if (kinds.length >= Math.max(2, values.length * 0.3)) return kinds[0];
    // Many a colour and town is somebody's last name too, so here it takes far more.
    const parts = values.flatMap((text) => (/^\D{2,40}$/.test(text) && this.partsOfNames.get(folded(text))) || []);
    return parts.length >= Math.max(FEWEST_NAMES, values.length * 0.7) ? parts[0] : undefined;
  }

  /** Returns the kind of known values that the texts hold, more often than namesakes would explain. */
  mentionedKind(texts: string[]): PersonalKind | undefined {
    const kinds: PersonalKind[] = [];
    let [characters, searched] = [0, 0];
    for (const text of distinct(texts)) {
      if (characters > MOST_CHARACTERS || this.kinds.size === 0) break;
      characters += text.length;
      searched++;
      const kind = this.firstKindIn(wordsIn(text));
      if (kind) kinds.push(kind);
    }
    return kinds.length > searched * 0.02 ? kinds[0] : undefined;
  }

  /** Tells whether most of the texts are short and have a known first or last name in them, as `Welcome, Maren!` has. */
  greetsPeople(texts: string[]): boolean {
    const values = this.partsOfNames.size > 0 ? distinct(texts) : [];
    const names = values.flatMap((text) => {
      const words = text.length <= 80 ? (text.match(/\p{Lu}\p{Ll}{2,}/gu) ?? []) : [];
      return words.find((word) => this.partsOfNames.has(folded(word))) ?? [];
    });
    return names.length >= values.length * 0.7 && distinct(names).length >= FEWEST_NAMES;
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
