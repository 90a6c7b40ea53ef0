/** Spaces, punctuation and accents fold to this. */
export const SEPARATOR = 1;
/** The scripts from here on are written without spaces, so each character may start or end a value. */
const FIRST_IDEOGRAPH = 0x2e80;

/** This holds what each UTF-16 unit folds to, or 0 until that unit is first met. */
const folded = new Uint16Array(0x10000);

function learn(code: number): number {
  const character = String.fromCharCode(code);
  const bare = code < FIRST_IDEOGRAPH ? character.normalize('NFD').toLowerCase() : character;
  folded[code] = /[\p{L}\p{N}]/u.test(character) ? bare.charCodeAt(0) : SEPARATOR;
  return folded[code];
}

/** Returns the character at a position as a small letter without accents, or a digit. Past the end it is a separator. */
export function foldedAt(text: string, at: number): number {
  if (at >= text.length) return SEPARATOR;
  const code = text.charCodeAt(at);
  return folded[code] || learn(code);
}

/** Tells whether a word can end between two folded characters. */
export function isBoundary(before: number, after: number): boolean {
  return before === SEPARATOR || after === SEPARATOR || before >= FIRST_IDEOGRAPH || after >= FIRST_IDEOGRAPH;
}

/** Returns a text's first letters and digits, folded. So `Zoë O'Neil` and `zoe.oneil` have one plain form. */
export function plainFormOf(text: string, longest: number): string {
  const codes: number[] = [];
  for (let at = 0; at < text.length && codes.length < longest; at++) {
    const code = foldedAt(text, at);
    if (code !== SEPARATOR) codes.push(code);
  }
  return String.fromCharCode(...codes);
}
