import type { Pair } from './keyword-form.js';

/** Decodes `%XX`. A stray `%` stands for itself. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Returns the options in a URL's query. A name that stands alone is a switch, as JDBC's `ssl` is. */
export function parseQuery(query: string): Pair[] {
  return query.split('&').flatMap((pair): Pair[] => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name !== undefined) return [[decode(name), decode(value)]];
    // Any other lone word may be the rest of a password, and so must not reach a message.
    return /ssl$|tls$/i.test(pair) ? [[pair, 'true']] : [];
  });
}
