import { setImmediate } from 'node:timers/promises';
import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { isUnique, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Root, Step, Stop, Walk } from '../../model/walk.js';
import { filterKeys, fitOneBatch } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import { allParentsTest, capTest, type Feed, forEachRow } from './accept.js';
import { gatherPointers } from './gather-foreign-keys.js';
import type { KeptRows } from './kept-rows.js';
import { indexHelps, Lookup } from './lookup.js';
import { setUpStations } from './node-states.js';
import type { Chosen, Selection, Station } from './selection.js';

export interface WalkOptions {
  source: Source;
  scratch: Scratch;
  signal: AbortSignal;
  /** The rows will be read in key order. */
  ordered: boolean;
  /** Hold every row's address, to be able to tell how it came. */
  traced?: boolean;
  /** Takes the rows that the walk reads, to spare a second read. */
  kept?: KeptRows;
  /** Told of a table whose rows are settled before the walk ends. */
  onSettled?(chosen: Chosen): void;
}

/** A step under way: `done` of its start's values have been followed. */
interface Progress {
  step: Step;
  lookup: Lookup;
  done: number;
}

/** Finds the rows that a walk takes, by their keys alone. */
export async function select(walk: Walk, options: WalkOptions): Promise<Selection> {
  const { selection, completion } = setUpStations(walk, options.scratch);
  const walker = new Walker(selection, options);
  for (const stop of walk.stops) await walker.takeRoots(stop);
  await walker.follow(walk.stops, walk.steps);
  walker.noteOwnRows(walk.stops);
  for (const stop of completion.stops) if (walk.whole.has(stop.table)) await walker.takeWhole(stop);
  walker.noteOwnRows(completion.stops);
  await walker.follow(completion.stops, completion.steps);
  return selection;
}

class Walker {
  private readonly walk: Walk;
  private readonly linksUp: Map<Table, Link[]>;
  private readonly referenced: Set<Table>;
  private readonly stopsAt: Map<Table, Stop[]>;
  private rounds = 0;

  constructor(
    private readonly selection: Selection,
    private readonly options: WalkOptions,
  ) {
    const { graph, stops } = selection.walk;
    this.walk = selection.walk;
    this.linksUp = groupBy([...graph.toParents, ...graph.intoExcluded, ...graph.preserved], (link) => link.child);
    this.referenced = new Set([...graph.toParents, ...graph.preserved].map((link) => link.parent));
    for (const step of selection.walk.steps) this.referenced.add(step.from.table);
    this.stopsAt = groupBy(stops, (stop) => stop.table);
  }

  async takeRoots(stop: Stop): Promise<void> {
    if (stop.roots.length === 0) return;
    const station = this.stationAt(stop);
    const feeds = stop.roots.map((root) => this.rootFeed(station, root, 'roots'));
    await this.admit(station, feeds);
    station.rootCount = station.rows.addresses.size;
  }

  async takeWhole(stop: Stop): Promise<void> {
    const station = this.stationAt(stop);
    const { walk } = this;
    const bringsAttached = walk.graph.toChildren.some(
      (link) => link.parent === stop.table && walk.attached.has(link.child),
    );
    if (walk.caps.has(stop.table) || bringsAttached || this.options.traced) {
      await this.admit(station, [this.rootFeed(station, { where: [], order: [{ kind: 'key' }] }, 'whole')]);
    } else {
      station.result.whole = true;
      await this.gatherPointers(station.result);
    }
  }

  noteOwnRows(stops: Stop[]): void {
    for (const station of stops.map((stop) => this.stationAt(stop))) station.ownCount = station.rows.addresses.size;
  }

  /** Follows the steps in order, and those on a cycle until they bring nothing new. */
  async follow(stops: Stop[], steps: Step[]): Promise<void> {
    const { source, scratch, signal } = this.options;
    const arriving = groupBy(
      steps.map((step) => ({
        step,
        done: 0,
        lookup: new Lookup(step, this.stationAt(step.to).rows.projection, source, scratch),
      })),
      ({ step }) => step.to,
    );
    const edges = steps.map((step) => [step.from, step.to] as const);
    for (const group of orderGroups(stops, edges)) {
      for (let moved = true; moved; ) {
        moved = false;
        for (const stop of group) moved = (await this.advance(this.stationAt(stop), arriving.get(stop) ?? [])) || moved;
        // Rounds that are served from scratch space never wait, and would keep signals from being seen.
        if (++this.rounds % 1000 === 0) await setImmediate();
        signal.throwIfAborted();
      }
    }
  }

  private stationAt(stop: Stop): Station {
    const station = this.selection.stations.get(stop);
    if (!station) throw new Error(`A step leads to a stop at ${stop.table.id} that is not in the walk`);
    return station;
  }

  private rootFeed({ stop, rows }: Station, root: Root, origin: 'roots' | 'whole'): Feed {
    const cap = this.walk.caps.get(stop.table);
    const bounded = root.limit !== undefined || root.offset !== undefined;
    const query = bounded
      ? root
      : { where: root.where, limit: cap, order: cap === undefined ? [] : [{ kind: 'key' } as const] };
    return { origin, rows: () => rows.projection.rows(this.options.source, query) };
  }

  /** Takes to a station what the steps that arrive there have not yet brought. False if none had new values. */
  private async advance(station: Station, arriving: Progress[]): Promise<boolean> {
    const feeds: Feed[] = [];
    for (const progress of arriving) {
      const { step, lookup, done } = progress;
      const values = this.stationAt(step.from).rows.valuesFor(step);
      const end = values.size;
      if (done === end) continue;
      progress.done = end;
      if (arriving.length === 1 && this.needsNoAddresses(station, step)) {
        station.result.through = { step, keys: values, count: end };
        await this.gatherPointers(station.result, step.link);
        this.options.onSettled?.(station.result);
        return false;
      }
      const isNew = this.newValueTest(station, step);
      const partial = !this.walk.whole.has(step.to.table);
      const read = partial ? await this.options.kept?.readerOfStep(station.result, step, end - done) : undefined;
      const rows = () => lookup.rows(filterKeys(values.range(done, end), isNew), values, read);
      feeds.push({ origin: step.direction, step, rows });
    }
    if (feeds.length === 0) return false;
    // A lone link can keep a row out only if it has several parents, as one with a PERIOD may.
    const vetoing = arriving.filter(({ step }) => step.vetoes && (arriving.length > 1 || step.link.key.period));
    await this.admit(station, feeds, vetoing);
    return true;
  }

  /** A parent that is already in the result need not be looked up. */
  private newValueTest({ rows, result }: Station, { link, direction }: Step): (value: Key) => boolean {
    if (direction === 'children' || rows !== result.rows || !isUnique(link.parent, link.parentColumns))
      return () => true;
    const held = rows.valuesFor({ link, direction: 'children' });
    return (value) => !held.has(value);
  }

  /** A table that nothing references, reached by one link, can be read later by its parents' keys. */
  private needsNoAddresses({ stop }: Station, step: Step): boolean {
    const { table } = stop;
    const { walk, options } = this;
    const { link } = step;
    const plain = step.direction === 'children' && step.limit === undefined && stop.roots.length === 0;
    const alone = this.stopsAt.get(table)?.length === 1 && !this.referenced.has(table);
    const untouched = !walk.whole.has(table) && !walk.attached.has(table) && !walk.caps.has(table);
    if (options.traced || !plain || !alone || !untouched) return false;
    // Its rows would be read twice, and a filter that uses the clock or random() may not pass the same ones again.
    if (step.filter.length > 0 && this.linksUp.get(table)?.some((other) => other !== link)) return false;
    if (!isExact(link) || !isUnique(link.parent, link.parentColumns)) return false;
    const keys = this.stationAt(step.from).rows.valuesFor(step);
    return (!options.ordered && indexHelps(step, keys)) || fitOneBatch(keys.range(), options.source.batchLimit);
  }

  private gatherPointers(chosen: Chosen, except?: Link): Promise<void> {
    const links = (this.linksUp.get(chosen.table) ?? []).filter((link) => link !== except);
    return gatherPointers(chosen, links, this.options.source, this.options.kept);
  }

  private async admit(station: Station, feeds: Feed[], vetoing: Progress[] = []): Promise<void> {
    const { source, scratch } = this.options;
    const { rows, result } = station;
    const vetoes = vetoing.map(({ step }) => ({ step, parents: this.stationAt(step.from).rows.valuesFor(step) }));
    let passes = await allParentsTest(station, vetoes, feeds, source, scratch);
    const cap = this.walk.caps.get(result.table);
    if (cap !== undefined) passes = await capTest(station, cap, feeds, passes, source, scratch);
    const { brought } = this.selection;
    // One query gives no row twice.
    const allNew = rows.addresses.size === 0 && feeds.length === 1 && feeds[0].step === undefined;
    await forEachRow(feeds, (row, feed) => {
      if (!passes(row, feed) || !rows.add(row, allNew)) return;
      if ((rows !== result.rows && !result.rows.add(row)) || result.whole) return;
      result.origins[feed.origin]++;
      if (feed.step) brought.set(feed.step, (brought.get(feed.step) ?? 0) + 1);
    });
  }
}
