import { randomInt } from 'node:crypto';
import { foldedAt, isBoundary, SEPARATOR } from './plain-form.js';

/** No shorter plain form can be searched for. */
export const SHORTEST = 5;
/** A longer value is known by this many of its first letters and digits. */
export const LONGEST = 256;

const WORDS = 2 ** 21;
/** This sets a whole value apart from the start of a longer one. */
const WHOLE = 0x5bd1e995;

/** A span is `text.slice(start, end)`. */
export interface Span {
  start: number;
  end: number;
}

function extended(hash: number, code: number): number {
  const mixed = Math.imul(hash ^ code, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** Three bits in one word cost one read from memory. */
function bitsOf(hash: number): number {
  const other = Math.imul(hash, 0x85ebca6b);
  return (1 << (other >>> 27)) | (1 << (other >>> 22)) | (1 << (other >>> 17));
}

/**
 * This Bloom filter of 8 MB picks out the runs of words in a text that may be one of the added values. It also holds
 * the first 5, 10, 20 and more characters of each value, so the search gives up on most words after five characters.
 */
export class SpanFilter {
  private readonly words = new Int32Array(WORDS);
  private readonly seed = randomInt(2 ** 31);

  add(plainForm: string): void {
    let hash = this.seed;
    let checkpoint = SHORTEST;
    for (let length = 1; length <= plainForm.length; length++) {
      hash = extended(hash, plainForm.charCodeAt(length - 1));
      if (length < checkpoint) continue;
      this.enter(hash);
      checkpoint *= 2;
    }
    this.enter(hash ^ WHOLE);
  }

  /** Returns every span whose plain form was added, and now and then another. */
  spansIn(text: string): Span[] {
    const spans: Span[] = [];
    let previous = SEPARATOR;
    for (let at = 0; at <= text.length - SHORTEST; at++) {
      const code = foldedAt(text, at);
      if (code !== SEPARATOR && isBoundary(previous, code)) this.addSpansFrom(text, at, spans);
      previous = code;
    }
    return spans;
  }

  private addSpansFrom(text: string, start: number, spans: Span[]): void {
    let hash = this.seed;
    let checkpoint = SHORTEST;
    let length = 0;
    for (let at = start; at < text.length && length < LONGEST; at++) {
      const code = foldedAt(text, at);
      if (code === SEPARATOR) continue;
      hash = extended(hash, code);
      if (++length < SHORTEST) continue;
      if (length === checkpoint) {
        if (!this.has(hash)) return;
        checkpoint *= 2;
      }
      const mayEnd = length === LONGEST || isBoundary(code, foldedAt(text, at + 1));
      if (mayEnd && this.has(hash ^ WHOLE)) spans.push({ start, end: at + 1 });
    }
  }

  private enter(hash: number): void {
    this.words[hash & (WORDS - 1)] |= bitsOf(hash);
  }

  private has(hash: number): boolean {
    const bits = bitsOf(hash);
    return (this.words[hash & (WORDS - 1)] & bits) === bits;
  }
}
