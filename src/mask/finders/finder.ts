export type ValueKind = 'email' | 'phone' | 'card' | 'iban' | 'ip';

/** A found value is `text.slice(start, end)`. */
export interface Found {
  kind: ValueKind;
  start: number;
  end: number;
}

/** A finder knows one way in which values of one kind are written. */
export interface Finder {
  kind: ValueKind;
  /** This matches candidates. It has the flag `g`, and every repetition is bounded, so a search takes linear time. */
  pattern: RegExp;
  /** Returns the start of the candidate that is a value, if there is one. `lead` is the text just before it, back to the last value. */
  confirm(candidate: string, lead: string): string | undefined;
}

const LEAD_LENGTH = 32;

/** Adds to `found` all that one finder finds in a text. */
export function runFinder(
  { kind, pattern, confirm }: Finder,
  { text, label }: { text: string; label: string },
  found: Found[],
): void {
  let previousEnd = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const start = match.index;
    const lead =
      start === 0 ? `${label.slice(-LEAD_LENGTH)}: ` : text.slice(Math.max(previousEnd, start - LEAD_LENGTH), start);
    const value = confirm(match[0], lead);
    if (value) {
      previousEnd = start + value.length;
      found.push({ kind, start, end: previousEnd });
    }
    // The rest of a candidate may be the start of the next value.
    pattern.lastIndex = start + (value?.length ?? 1);
  }
}

/** Returns the longest run of whole words at the start of a candidate that passes a test, as other numbers may follow a value. */
export function longestStart(candidate: string, passes: (start: string) => boolean): string | undefined {
  for (let end = candidate.length; end > 0; end = candidate.lastIndexOf(' ', end - 1)) {
    const start = candidate.slice(0, end);
    if (/\w$/.test(start) && passes(start)) return start;
  }
  return undefined;
}

export const digitsOf = (text: string): string => text.replace(/\D/g, '');

/** Returns a pattern for the lead of a value that comes after one of these words, as in `Order no. 12` or `"tel": "12"`. */
export function after(words: string): RegExp {
  const filler = 'numbers?|num|n[or]|n°|id|code|is|was|me|us|her|him|at|on|to|ist|unter|au|al';
  return new RegExp(`(?<!\\p{L})(?:${words})(?:[\\s._-]{0,2}(?:${filler})){0,3}[\\s.:=#"'(]{0,5}$`, 'iu');
}

/** A number after these words names a thing, whatever it looks like. */
export const AFTER_REFERENCE = after(
  'order|invoice|ref|reference|tracking|ticket|serial|sku|isbn|ean|imei|part|item|article|batch|version|build|' +
    'bestellung|bestellnummer|rechnung|commande|facture|pedido|factura|ordine',
);
