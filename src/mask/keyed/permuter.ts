import { CYCLE_LIMIT, Cycle } from './cycle.js';
import type { MaskKey } from './mask-key.js';

const LIMB = 4096n;

type Direction = 'after' | 'before';

/** A Permuter maps a range one-to-one onto itself, in a way that the key decides. */
export class Permuter {
  private readonly cycles = new Map<number, Cycle>();

  constructor(private readonly key: MaskKey) {}

  /** Returns another number below `size`. */
  number(value: bigint, size: bigint): bigint {
    if (size <= CYCLE_LIMIT) return BigInt(this.cycle(Number(size)).after(Number(value)));
    const radices: number[] = [];
    let limbs: number[] = [];
    for (let top = size - 1n, rest = value; top > 0n; top /= LIMB, rest /= LIMB) {
      radices.push(Number(top < LIMB ? top + 1n : LIMB));
      limbs.push(Number(rest % LIMB));
    }
    // Cycle walking: the limbs span up to twice the range, and repeating until it is hit stays one-to-one.
    for (;;) {
      limbs = this.feistel(limbs, radices, 'after');
      const found = limbs.reduceRight((sum, limb) => sum * LIMB + BigInt(limb), 0n);
      if (found < size) return found;
    }
  }

  /** Returns other digits, each below its own radix. Every one of them depends on all that were given. */
  digits(digits: readonly number[], radices: readonly number[]): number[] {
    return this.step(digits, radices, 'after');
  }

  /** Returns the digits that `digits` turns into the given ones. */
  digitsBefore(digits: readonly number[], radices: readonly number[]): number[] {
    return this.step(digits, radices, 'before');
  }

  private step(digits: readonly number[], radices: readonly number[], direction: Direction): number[] {
    const size = radices.reduce((product, radix) => product * radix, 1);
    if (size > CYCLE_LIMIT) return this.feistel(digits, radices, direction);
    let rest = this.cycle(size)[direction](digits.reduceRight((sum, digit, at) => sum * radices[at] + digit, 0));
    return radices.map((radix) => {
      const digit = rest % radix;
      rest = (rest - digit) / radix;
      return digit;
    });
  }

  private cycle(size: number): Cycle {
    const cycle = this.cycles.get(size) ?? new Cycle(this.key, size);
    this.cycles.set(size, cycle);
    return cycle;
  }

  private feistel(digits: readonly number[], radices: readonly number[], direction: Direction): number[] {
    const middle = digits.length >> 1;
    const halves = [digits.slice(0, middle), digits.slice(middle)];
    // Four rounds are enough once a half is too large to guess.
    const rounds = digits.length < 32 ? 8 : 4;
    const undoes = direction === 'before';
    for (let turn = 0; turn < rounds; turn++) {
      const round = undoes ? rounds - 1 - turn : turn;
      const side = round % 2;
      const draws = this.key.draws(`${round} ${digits.length} ${halves[1 - side].join()}`);
      halves[side] = halves[side].map((digit, at) => {
        const radix = radices[side * middle + at];
        const shift = draws.below(radix);
        return (digit + (undoes ? radix - shift : shift)) % radix;
      });
    }
    return halves[0].concat(halves[1]);
  }
}
