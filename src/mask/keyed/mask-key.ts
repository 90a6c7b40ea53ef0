import { createHash, createHmac, hash } from 'node:crypto';

const BASE_36 = '0123456789abcdefghijklmnopqrstuvwxyz';

/** Draws are a stream of choices that only the key and the input decide. */
export class Draws {
  private block: string;
  private at = 0;

  constructor(
    private readonly prefix: string,
    input: string,
  ) {
    this.block = hash('sha256', `${prefix}:${input}`, 'binary');
  }

  /** Returns a whole number from 0 up to, and not including, `bound`. */
  below(bound: number): number {
    return (bound > 4096 ? this.next() * 65_536 + this.next() : this.next()) % bound;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  /** Returns digits and small letters, which no collation takes for one another. */
  characters(length: number, radix = 36): string {
    // A string that grows by single characters is slow to make, and slow to read afterwards.
    const codes = new Array<number>(length);
    for (let at = 0; at < length; at++) codes[at] = BASE_36.charCodeAt(this.next() % radix);
    return String.fromCharCode(...codes);
  }

  private next(): number {
    if (this.at === this.block.length) {
      this.block = hash('sha256', `${this.prefix}+${this.block}`, 'binary');
      this.at = 0;
    }
    return this.block.charCodeAt(this.at++) * 256 + this.block.charCodeAt(this.at++);
  }
}

/** A MaskKey is one rule's share of `mask_secret`. */
export class MaskKey {
  /** This is put before each input, as an HMAC object per value would cost several times the hash. */
  private readonly prefix: string;

  constructor(secret: string, rule: string) {
    this.prefix = createHmac('sha256', secret).update(rule).digest('base64').slice(0, 22);
  }

  draws(input: string): Draws {
    return new Draws(this.prefix, input);
  }

  bytes(input: string | Buffer, length: number): Buffer {
    return createHash('shake256', { outputLength: length }).update(this.prefix).update(input).digest();
  }
}
