import pluralize from 'pluralize';

/** Splits a camelCase or snake_case name into its words, in lower case. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
  return spaced.split(/[^\p{L}\d]+/u).filter(Boolean);
}

/** Returns a stem that is the same for `people`, `Person` and `person`. */
export function stemOf(words: string[]): string {
  return words.map((word, index) => (index === words.length - 1 ? pluralize.singular(word) : word)).join('');
}
