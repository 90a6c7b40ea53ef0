import type { Faker } from '@faker-js/faker';
import { folded } from '../names/words.js';
import { distinct, shareOf } from './shares.js';

const LOCALES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt_BR', 'pt_PT', 'pl', 'sv', 'cs_CZ', 'tr'];
const WORD = "\\p{Lu}[\\p{L}'’-]*\\.?";
const PARTICLE = '(?:van|von|de[lnr]?|d[aiou]s?|l[ae]|te[nr]?|bin|al|y)';
const FULL_NAME = new RegExp(`^${WORD},?(?: (?:${PARTICLE} ){0,2}${WORD}){1,3}$`, 'u');
const TITLE = /^(Mr|Mrs|Ms|Miss|Dr|Prof|Herr|Frau|Mme|M|Sr|Sra|Sig)\.? /;
const ONE_WORD = new RegExp(`^${WORD}$`, 'u');
/** A few words prove nothing: Black, Brown, Green and White are colours as well. */
const FEWEST = { full: 3, single: 8, varied: 20 };

/** Recognises people's names by the lists of common first and last names that the masks also draw from. */
export class PersonNames {
  private constructor(
    private readonly first: Set<string>,
    private readonly last: Set<string>,
  ) {}

  static async load(): Promise<PersonNames> {
    const locales: { faker: Faker }[] = await Promise.all(
      LOCALES.map((name) => import(`@faker-js/faker/locale/${name}`)),
    );
    const listed = (part: 'first_name' | 'last_name'): Set<string> => {
      const lists = locales.flatMap(({ faker }) => Object.values(faker.rawDefinitions.person?.[part] ?? {}));
      return new Set(lists.flat().map(folded));
    };
    return new PersonNames(listed('first_name'), listed('last_name'));
  }

  /** Tells whether a text is a common first name with a last name, in either order. */
  isFullName(text: string): boolean {
    if (text.length > 60 || !FULL_NAME.test(text)) return false;
    const words = folded(text.replace(TITLE, '')).split(/[ -]/);
    if (words[0].endsWith(',')) return this.first.has(words[1]);
    // A product may be called after someone, as an Oliver Desk Lamp is.
    const isPartOfName = (word: string): boolean => word.length <= 3 || this.first.has(word) || this.last.has(word);
    return this.first.has(words[0]) && (text.split(' ').length === 2 || words.slice(1).some(isPartOfName));
  }

  /** Returns which part of people's names most of the texts are, if any. */
  kindOf(texts: string[]): 'name' | 'first_name' | 'last_name' | undefined {
    const values = distinct(texts);
    if (values.length >= FEWEST.full && shareOf(values, (text) => this.isFullName(text)) >= 0.6) return 'name';
    if (values.length < FEWEST.single || shareOf(values, (text) => ONE_WORD.test(text)) < 0.8) return undefined;
    const [first, last] = [this.first, this.last].map((names) => shareOf(values, (text) => names.has(folded(text))));
    if (first >= 0.6 && first >= last) return 'first_name';
    // There are far more last names than any list has.
    return last >= (values.length >= FEWEST.varied ? 0.3 : 0.6) ? 'last_name' : undefined;
  }
}
