import type { Link } from '../model/link.js';
import { IntegerArray } from '../spill/integer-array.js';
import type { Scratch } from '../spill/scratch.js';
import { paced } from '../util/paced.js';
import type { Parent, Workplace } from './linked-rows.js';

/** This marks a row that has its place in the order. */
const PLACED = -1;

/**
 * Puts each row after its parents, by Tarjan's method. The rows of a cycle stay together, in the order in which they
 * were met. A chain may be of any length, so the search keeps its path in scratch space and does not recurse.
 */
class ParentSearch {
  readonly order: IntegerArray;
  /** These rows have been met, and wait for their place. */
  private readonly open: IntegerArray;
  /** For each row this has 0 until it is met, then its position in `open` from 1, and at last PLACED. */
  private readonly marks: IntegerArray;
  /** For each row that the search has left for a parent, this has the row, its next parent and its lowest mark. */
  private readonly path: IntegerArray;

  constructor(
    private readonly parentsOf: (row: number) => number[],
    scratch: Scratch,
  ) {
    this.order = new IntegerArray(scratch);
    this.open = new IntegerArray(scratch);
    this.marks = new IntegerArray(scratch);
    this.path = new IntegerArray(scratch);
  }

  /** Places a row, after all its ancestors that have no place yet. */
  place(start: number): void {
    const { marks, path } = this;
    if (marks.get(start) !== 0) return;
    this.enter(start);
    // The row that was left last leads back to an open row with this mark, and to none that was met before that one.
    let reached = Number.POSITIVE_INFINITY;
    while (path.length > 0) {
      let lowest = Math.min(path.pop(), reached);
      let next = path.pop();
      const row = path.pop();
      const parents = this.parentsOf(row);
      for (; next < parents.length && marks.get(parents[next]) !== 0; next++) {
        const mark = marks.get(parents[next]);
        if (mark !== PLACED) lowest = Math.min(lowest, mark);
      }
      if (next < parents.length) {
        for (const value of [row, next + 1, lowest]) path.push(value);
        this.enter(parents[next]);
        reached = Number.POSITIVE_INFINITY;
      } else {
        if (lowest === marks.get(row)) this.close(lowest);
        reached = lowest;
      }
    }
  }

  private enter(row: number): void {
    this.open.push(row);
    this.marks.set(row, this.open.length);
    for (const value of [row, 0, this.open.length]) this.path.push(value);
  }

  /** Places the open rows from one mark on. They are a lone row, or a cycle. */
  private close(mark: number): void {
    const { open } = this;
    for (let at = mark - 1; at < open.length; at++) {
      this.order.push(open.get(at));
      this.marks.set(open.get(at), PLACED);
    }
    open.length = mark - 1;
  }
}

/** This says how some numbered rows hang together. */
export interface Ancestry {
  parentsOf(row: number): Parent[];
  /** On a cycle, only the links that this picks decide the order. */
  isRequired(link: Link, child: number): boolean;
}

/** Orders rows so that each comes after its parents. */
export async function parentsFirst(
  rows: Iterable<number>,
  { parentsOf, isRequired }: Ancestry,
  { scratch, signal }: Workplace,
): Promise<IntegerArray> {
  const ordered = async (given: Iterable<number>, counts: typeof isRequired): Promise<IntegerArray> => {
    const counting = (child: number): number[] =>
      parentsOf(child).flatMap(({ link, row }) => (counts(link, child) ? row : []));
    const search = new ParentSearch(counting, scratch);
    await paced(given, signal, (row) => search.place(row));
    return search.order;
  };
  return ordered(await ordered(rows, () => true), isRequired);
}
