import { compareKeys } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';
import { type Condition, endsOf, type Hop, type RowQuery, withKeys } from '../../model/query.js';
import { addressOf, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Step, Stop } from '../../model/walk.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { conditionsOf, Lookup } from '../../subset/walk/lookup.js';
import { Projection } from '../../subset/walk/projection.js';
import { chosenOf, type Selection, type Station } from '../../subset/walk/selection.js';
import { groupBy } from '../../util/group-by.js';

/** One row of the source. */
export interface RowAt {
  table: Table;
  address: Key;
}

export const isRow = ({ table, address }: RowAt): Condition => withKeys(addressOf(table), [address]);

export function remembered<K, V>(known: Map<K, V>, key: K, create: () => V): V {
  const value = known.get(key) ?? create();
  known.set(key, value);
  return value;
}

export async function* addressesOf(
  table: Table,
  query: Pick<RowQuery, 'where' | 'order' | 'limit' | 'offset'>,
  source: Source,
): AsyncGenerator<Key | undefined> {
  const projection = new Projection(table, addressOf(table));
  for await (const rows of projection.rows(source, query)) yield* rows.map(projection.reader(addressOf(table)));
}

/** Answers questions about a traced walk, from what its stations hold and from the source. */
export class Trace {
  private readonly walkStops: Set<Stop>;
  private readonly stops: Map<Table, Stop[]>;
  private readonly arriving: Map<Stop, Step[]>;
  private readonly prefixes = new Map<KeySet, Map<number, KeySet>>();
  private readonly lookups = new Map<Step, Lookup>();
  private readonly reversed = new Map<Step, Step>();

  constructor(
    readonly selection: Selection,
    readonly source: Source,
    readonly scratch: Scratch,
  ) {
    this.walkStops = new Set(selection.walk.stops);
    this.stops = groupBy(selection.stations.keys(), (stop) => stop.table);
    this.arriving = groupBy(selection.steps, (step) => step.to);
  }

  /** The walk's stops at a table, then the one that stands for the result. */
  stopsAt(table: Table): Stop[] {
    return this.stops.get(table) ?? [];
  }

  stepsTo(stop: Stop): Step[] {
    return this.arriving.get(stop) ?? [];
  }

  isResult(stop: Stop): boolean {
    return !this.walkStops.has(stop);
  }

  isChosen({ table, address }: RowAt): boolean {
    return chosenOf(this.selection, table).rows.addresses.has(address);
  }

  /** It came by the walk proper, and not only as a required parent, an attached row or part of a whole table. */
  isWalked({ table, address }: RowAt): boolean {
    return this.stopsAt(table).some((stop) => !this.isResult(stop) && this.holds(stop, address));
  }

  /** A walk's stop may share its set with the result, whose later rows were never at that stop. */
  holds(stop: Stop, address: Key): boolean {
    return this.isResult(stop)
      ? this.isChosen({ table: stop.table, address })
      : this.isAmong('ownCount', stop, address);
  }

  /** Whether a row is among the first that came to a stop. */
  isAmong(count: 'rootCount' | 'ownCount', stop: Stop, address: Key): boolean {
    const station = this.selection.stations.get(stop);
    return station !== undefined && this.firstOf(station, station[count]).has(address);
  }

  async passes(row: RowAt, condition: Condition): Promise<boolean> {
    return (await this.source.count({ table: row.table, where: [isRow(row), condition] })) > 0;
  }

  /** The values that rows hold at the near end of a hop. */
  async valuesOf(hop: Hop, addresses: Iterable<Key>, conditions: Condition[] = []): Promise<KeySet> {
    const { link, direction } = hop;
    const up = direction === 'parents';
    const projection = up ? new Projection(link.child, [], [link]) : new Projection(link.parent, link.parentColumns);
    const read = up ? projection.pointer(link) : projection.reader(link.parentColumns);
    const values = new KeySet(this.scratch);
    for (const batch of inBatches(addresses, this.source.batchLimit)) {
      const where = [withKeys(addressOf(projection.table), batch), ...conditions];
      for await (const rows of projection.rows(this.source, { where })) {
        for (const value of rows.map(read)) if (value !== undefined) values.add(value);
      }
    }
    return values;
  }

  /** The rows that a step reaches from the given ones, whether or not they were taken. */
  async *forward(step: Step, addresses: Iterable<Key>, conditions: Condition[] = []): AsyncGenerator<Key> {
    const values = await this.valuesOf(step, addresses, conditions);
    const { table, to } = endsOf(step);
    const projection = new Projection(table, [...addressOf(table), ...to]);
    const lookup = remembered(this.lookups, step, () => new Lookup(step, projection, this.source, this.scratch));
    const read = projection.reader(addressOf(table));
    for await (const rows of lookup.rows(values.range(), values)) yield* rows.flatMap((row) => read(row) ?? []);
    values.clear();
  }

  /** The rows from which a step reaches the given ones. */
  backward(step: Step, addresses: Iterable<Key>): AsyncGenerator<Key> {
    const direction = step.direction === 'children' ? 'parents' : 'children';
    const reverse = (): Step => ({ link: step.link, direction, from: step.to, to: step.from, filter: [] });
    return this.forward(remembered(this.reversed, step, reverse), addresses, conditionsOf(step));
  }

  /** The rows at the other end of a link, which the walk need not follow. */
  across(hop: Hop, { table, address }: RowAt): AsyncGenerator<Key> {
    const [from, to] = [table, endsOf(hop).table].map((end) => ({ table: end, roots: [] }));
    return this.forward({ ...hop, from, to, filter: [] }, [address]);
  }

  private firstOf({ rows: { addresses } }: Station, count: number): KeySet {
    if (count === addresses.size) return addresses;
    const byCount = remembered(this.prefixes, addresses, () => new Map<number, KeySet>());
    return remembered(byCount, count, () => {
      const first = new KeySet(this.scratch);
      for (const address of addresses.range(0, count)) first.add(address);
      return first;
    });
  }
}

/** The lowest key that passes. It reads to the end, as a stream may hold the source's only connection. */
export async function lowest(
  keys: AsyncIterable<Key | undefined>,
  passes: (key: Key) => boolean = () => true,
): Promise<Key | undefined> {
  let found: Key | undefined;
  for await (const key of keys) {
    if (key !== undefined && passes(key) && (found === undefined || compareKeys(key, found) < 0)) found = key;
  }
  return found;
}
