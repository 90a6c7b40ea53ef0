import type { Table } from '../../model/schema.js';
import { rowBytes } from '../row-bytes.js';
import type { Samples } from '../samples.js';
import type { Design, SampledRoot } from './design.js';
import { estimateShares } from './estimate-shares.js';
import { type Crossings, measureCrossings } from './measure-crossings.js';
import { HANDFUL, type Outline, rowsIn } from './outline.js';

/** This holds the percent for each of a design's roots, and about how much the copy then has. */
export interface Sizing {
  percents: number[];
  rows: number;
  bytes: number;
}

const MOST_ROOTS = 10_000;
const FEWEST_ACTIVE = 4;
/** With so many rows below a root table, a few of its rows are enough to work with. */
const MANY_ROWS = 100_000;
/** With so few, and only a handful of roots, nothing is gained by leaving some out. */
const FEW_ROWS = 1000;

/** These are the percents with two significant digits, from 0.0001 to 100. */
const PERCENTS = [-5, -4, -3, -2, -1, 0]
  .flatMap((exponent) => Array.from({ length: 90 }, (_, at) => Number(`${at + 10}e${exponent}`)))
  .concat(100);

/** Returns the first place in `PERCENTS` that passes a test which all later ones pass too, or else the last. */
async function firstPlace(passes: (percent: number) => Promise<boolean>): Promise<number> {
  let low = 0;
  let high = PERCENTS.length - 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await passes(PERCENTS[middle])) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/** Chooses how large a design's samples are. */
export class SampleSizer {
  private readonly bytesEach = new Map<Table, number>();
  private crossings?: Crossings;

  constructor(
    private readonly design: Design,
    private readonly outline: Outline,
    private readonly samples: Samples,
  ) {}

  /** Chooses 5 percent of each root, or the nearest round share that gives a fitting number of rows. */
  async usual(): Promise<Sizing> {
    const percents: number[] = [];
    for (const root of this.design.roots) {
      percents.push(await this.usualPercent(root));
    }
    return this.estimate(percents);
  }

  /** Chooses the one percent for all roots whose copy comes nearest to a size, and has a row of the main root. */
  async nearest(bytes: number): Promise<Sizing> {
    const { roots } = this.design;
    const sizeAt = (percent: number): Promise<Sizing> => this.estimate(roots.map(() => percent));
    const least = await firstPlace(async (percent) => (await this.rowsAt(roots[0].table, percent)) >= 1);
    const place = await firstPlace(async (percent) => (await sizeAt(percent)).bytes >= bytes);
    const above = await sizeAt(PERCENTS[Math.max(least, place)]);
    const below = await sizeAt(PERCENTS[Math.max(least, place - 1)]);
    return bytes - below.bytes < above.bytes - bytes ? below : above;
  }

  private async usualPercent({ table, shares }: SampledRoot): Promise<number> {
    const expected = (percent: number): number => (table.estimatedRows * percent) / 100;
    if (expected(5) > MOST_ROOTS) {
      return [1, 0.1, 0.01].find((percent) => expected(percent) <= MOST_ROOTS) ?? 0.001;
    }
    const rowsBelow = rowsIn(shares.keys());
    if (rowsBelow <= FEW_ROWS && table.estimatedRows < HANDFUL) {
      return 100;
    }
    const wanted = rowsBelow > MANY_ROWS ? 1 : Math.min(10, table.estimatedRows / 4);
    // Where few of the roots have rows below them, a sample should still hold some of those.
    const links = this.outline.linksTo(table).filter((link) => shares.has(link.child));
    const active = Math.max(...links.map((link) => link.parentsUsed));
    const least = active >= HANDFUL && active < table.estimatedRows / 2 ? (100 * FEWEST_ACTIVE) / active : 0;
    for (const percent of [5, 10, 25, 50].filter((round) => round >= least)) {
      if (expected(percent) >= wanted && (await this.rowsAt(table, percent)) >= wanted / 2) {
        return percent;
      }
    }
    return 100;
  }

  /** Returns the number of rows in a sample. Chance matters in a small table, so there they are counted. */
  private async rowsAt(table: Table, percent: number): Promise<number> {
    if (!table.counted) {
      return (table.estimatedRows * percent) / 100;
    }
    return this.samples.source.count({ table, where: [{ kind: 'sample', percent, seed: '0' }] });
  }

  private async estimate(percents: number[]): Promise<Sizing> {
    const { design, outline, bytesEach } = this;
    const rootShares = percents.map((percent) => percent / 100);
    const main = design.roots[0].table;
    rootShares[0] = (await this.rowsAt(main, percents[0])) / Math.max(1, main.estimatedRows);
    this.crossings ??= await measureCrossings(design, outline, this.samples);
    const sizing = { percents, rows: 0, bytes: 0 };
    for (const [table, share] of estimateShares(design, outline, rootShares, this.crossings)) {
      const bytes = bytesEach.get(table) ?? (await rowBytes(this.samples, table));
      bytesEach.set(table, bytes);
      sizing.rows += share * table.estimatedRows;
      sizing.bytes += share * table.estimatedRows * bytes;
    }
    return sizing;
  }
}
