import { hash } from 'node:crypto';
import { stringifyRows } from '../codec/row-json.js';
import type { Row } from '../model/values.js';
import { KeySet } from './key-set.js';
import type { Scratch } from './scratch.js';

/** Returns a short text that two rows share only if they hold the same values. */
export function digestOfRow(row: Row): string {
  return hash('sha256', stringifyRows([row]), 'base64');
}

/**
 * Numbers duplicate rows, which is the only way to tell them apart in a table without a key. The duplicates need not
 * be next to each other, as masking can make any two rows alike.
 */
export class DuplicateCounter {
  private readonly seen?: KeySet;
  /** With `seen`, this holds only the rows that came more than once. */
  private readonly counts = new Map<string, number>();

  /** With `scratch`, the rows that have come once can spill to disk. Rows that are in memory anyway need none. */
  constructor(scratch?: Scratch) {
    this.seen = scratch && new KeySet(scratch);
  }

  /** Returns 1 for the first row that `identity` stands for, 2 for the next, and so on. */
  next(identity: string): number {
    if (this.seen?.add(identity)) return 1;
    const uncounted = this.seen ? 1 : 0;
    const copy = (this.counts.get(identity) ?? uncounted) + 1;
    this.counts.set(identity, copy);
    return copy;
  }

  clear(): void {
    this.seen?.clear();
    this.counts.clear();
  }
}
