import type { Found } from './finder.js';

/** Scripts that are written without spaces are left out, or an address would take in the words around it. */
const LETTER = '\\p{sc=Latin}\\p{sc=Cyrillic}\\p{sc=Greek}\\p{M}';
const DOMAIN = `(?:[${LETTER}\\d-]{1,63}\\.){1,8}(?:xn--[a-z\\d-]{2,59}|[${LETTER}]{2,24})`;
const LOCAL_PART = `[${LETTER}\\d_][${LETTER}\\d_.+'-]{0,63}`;

/** The search starts at the rare sign and looks back from there, which is far quicker than trying every word. */
const ADDRESS = new RegExp(`@(?<=(${LOCAL_PART})@)${DOMAIN}`, 'gu');
/** In a URL, the sign is written `%40` and a plus `%2B`. */
const ENCODED_ADDRESS = new RegExp(`%40(?<=(?<!%\\w?)(\\w(?:[\\w.+-]|%2[Bb]){0,63})%40)${DOMAIN}`, 'gu');

/** These look like addresses: `logo@2x.png`, `react@18.2.0.tgz` and the login to a Git host. */
const LOOK_ALIKE = /\.(png|jpe?g|gif|svg|webp|avif|js|css|json|tgz|service)$|^git@/i;

function findWith(pattern: RegExp, text: string, found: Found[]): void {
  let previousEnd = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const start = Math.max(previousEnd, match.index - match[1].length);
    const end = pattern.lastIndex;
    if (LOOK_ALIKE.test(text.slice(start, end))) continue;
    found.push({ kind: 'email', start, end });
    previousEnd = end;
  }
}

/** Adds a text's addresses of mail to `found`. */
export function findEmails(text: string, found: Found[]): void {
  if (text.includes('@')) findWith(ADDRESS, text, found);
  if (text.includes('%40')) findWith(ENCODED_ADDRESS, text, found);
}
