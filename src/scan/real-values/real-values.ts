import { randomBytes } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { MaskKey } from '../../mask/keyed/mask-key.js';
import type { MaskRuleName } from '../../model/job.js';
import type { Table } from '../../model/schema.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { plainFormOf } from './plain-form.js';
import { LONGEST, type Span, SpanFilter } from './span-filter.js';

/** Values are counted until this many different ones have come, by which time a placeholder has shown itself. */
const COUNTED = 200;
const COMMON = { rows: 5, share: 0.05 };

/** An origin stands for those of a masked column's values that are of one sort. */
export interface Origin {
  table: Table;
  /** This is `table.column`. */
  name: string;
  /** A column that holds copies of its values would need this rule. */
  rule: MaskRuleName;
  /** The values also turn up by chance in tables that are about other things, as a last name does. */
  ordinary: boolean;
}

/** A match is a real value in a text. */
export interface Match extends Span {
  digest: number;
  origin: Origin;
}

/** These are the digests of one column's values. */
class Digests {
  private readonly all: KeySet;
  private readonly counts = new Map<number, number>();
  private rows = 0;

  constructor(scratch: Scratch) {
    this.all = new KeySet(scratch);
  }

  add(digest: number, mayBeCommon: boolean): void {
    this.all.add(digest);
    this.rows++;
    const count = this.counts.get(digest) ?? 0;
    if (mayBeCommon && (count > 0 || this.counts.size < COUNTED)) this.counts.set(digest, count + 1);
  }

  /** A value that many rows share, such as `Deleted User`, is nobody's own. */
  has(digest: number): boolean {
    const count = this.counts.get(digest) ?? 0;
    return count < Math.max(COMMON.rows, this.rows * COMMON.share) && this.all.has(digest);
  }
}

/** Remembers the real values of masked columns, and finds them in texts. It holds only digests, under a key of its own. */
export class RealValues {
  private readonly key = new MaskKey(randomBytes(32).toString('hex'), 'scan');
  private readonly filter = new SpanFilter();
  private readonly origins = new Map<Origin, Digests>();

  constructor(private readonly scratch: Scratch) {}

  add(value: string, plainForm: string, origin: Origin): void {
    const digests = getOrCreate(this.origins, origin, () => new Digests(this.scratch));
    digests.add(this.digestOf(value, plainForm), !/[\d@]/.test(value));
    this.filter.add(plainForm);
  }

  /** Finds the values that stand in a text as whole words, whatever their case, accents and punctuation are there. */
  matchesIn(text: string): Match[] {
    const matches: Match[] = [];
    if (this.origins.size === 0) return matches;
    for (const { start, end } of this.filter.spansIn(text)) {
      const value = text.slice(start, end);
      const digest = this.digestOf(value, plainFormOf(value, LONGEST));
      for (const [origin, digests] of this.origins) {
        if (digests.has(digest)) matches.push({ start, end, digest, origin });
      }
    }
    return matches;
  }

  /** Returns 53 bits, which a key set keeps in the least room. */
  private digestOf(value: string, plainForm: string): number {
    // Without their punctuation, short numbers and IP addresses would equal other numbers by chance.
    const isAmbiguous = /^\d+$/.test(plainForm) && (plainForm.length < 10 || isIPv4(value));
    const draws = this.key.draws(isAmbiguous ? value.replace(/^\D+|\D+$/g, '') : plainForm);
    return draws.below(2 ** 21) * 2 ** 32 + draws.below(2 ** 32);
  }
}
