import type { MaskKey } from './mask-key.js';

const ROUNDS = 10;

/** A Cycle holds at most this many numbers; its tables then take 2.5 MB. */
export const CYCLE_LIMIT = 2 ** 32;

/**
 * A Cycle puts the numbers below `size` in a secret circular order. Stepping along it is one-to-one and, unlike a plain permutation,
 * leaves no number as it was. The order is a Feistel network whose round functions are tables, so a step hashes nothing.
 */
export class Cycle {
  private readonly side: number;
  private readonly tables: Buffer;

  constructor(
    key: MaskKey,
    private readonly size: number,
  ) {
    this.side = Math.ceil(Math.sqrt(size));
    this.tables = key.bytes(`cycle ${size}`, ROUNDS * this.side * 4);
  }

  /** Returns the next number in the order. */
  after(number: number): number {
    return this.neighbour(number, 1);
  }

  before(number: number): number {
    return this.neighbour(number, -1);
  }

  private neighbour(number: number, step: 1 | -1): number {
    const places = this.side ** 2;
    let place = this.placeOf(number);
    for (;;) {
      place = (place + places + step) % places;
      const found = this.numberAt(place);
      if (found < this.size) return found;
    }
  }

  private placeOf(number: number): number {
    const { side } = this;
    let left = Math.floor(number / side);
    let right = number % side;
    for (let round = 0; round < ROUNDS; round += 2) {
      left = (left + this.shift(round, right)) % side;
      right = (right + this.shift(round + 1, left)) % side;
    }
    return left * side + right;
  }

  private numberAt(place: number): number {
    const { side } = this;
    let left = Math.floor(place / side);
    let right = place % side;
    for (let round = ROUNDS - 2; round >= 0; round -= 2) {
      right = (right + side - this.shift(round + 1, left)) % side;
      left = (left + side - this.shift(round, right)) % side;
    }
    return left * side + right;
  }

  private shift(round: number, half: number): number {
    return (this.tables.readUInt32LE((round * this.side + half) * 4) >>> 2) % this.side;
  }
}
