import type { Key, KeyOfRow } from '../../model/keys.js';
import { isExact } from '../../model/link.js';
import { type Condition, endsOf, linkConditionOf, reachedBy } from '../../model/query.js';
import { isIndexed, isUnique, SMALL_TABLE, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { BATCH_ROWS, type Row } from '../../model/values.js';
import type { WalkEdge } from '../../model/walk.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import { RowIndex } from '../../spill/row-index.js';
import type { Scratch } from '../../spill/scratch.js';
import { matchParents } from './match-parents.js';
import type { Projection, ReadRows } from './projection.js';

/** Reading this many rows of link columns costs about as much as one round trip to a distant server. */
const ROWS_PER_ROUND_TRIP = 5000;

/** What the rows that a step reaches must pass, besides matching its keys. */
export function conditionsOf(edge: WalkEdge): Condition[] {
  return edge.direction === 'children' ? [...linkConditionOf(edge.link), ...edge.filter] : edge.filter;
}

/** A table without statistics shows as having just `SMALL_TABLE` rows. */
function hasFarFewerRows(table: Table, keys: KeySet): boolean {
  return !table.foreign && table.estimatedRows !== SMALL_TABLE && table.estimatedRows * 4 < keys.size;
}

/** Whether the keys are best looked up. Else the table lacks the index, or has far fewer rows than there are keys. */
export function indexHelps(edge: WalkEdge, keys: KeySet): boolean {
  const { table, to } = endsOf(edge);
  // A foreign table's indexes are out of sight, and its server should do the matching.
  return table.foreign === true || (isIndexed(table, to) && !hasFarFewerRows(table, keys));
}

/** Finds the rows at the far end of a step, by whichever way is cheapest for the keys at hand. */
export class Lookup {
  private readonly indexed: boolean;
  /** Keys can be matched here as well as in the source. */
  private readonly comparable: boolean;
  private readonly keyOf: KeyOfRow;
  private rounds = 0;
  private copy?: RowIndex;

  constructor(
    private readonly edge: WalkEdge,
    private readonly projection: Projection,
    private readonly source: Source,
    private readonly scratch: Scratch,
  ) {
    const { table, to } = endsOf(edge);
    this.indexed = table.foreign === true || isIndexed(table, to);
    this.comparable = isExact(edge.link) && edge.limit === undefined;
    this.keyOf = projection.reader(to, edge.link.parentColumns);
  }

  /**
   * The rows that `keys` reach. All of them are among `known`; rows that the rest of those reach may come too.
   * `read` takes the place of the projection's own way to read a batch.
   */
  async *rows(keys: Iterable<Key>, known: KeySet, read?: ReadRows): AsyncGenerator<Row[]> {
    const { edge, projection, source } = this;
    if (this.copy) return yield* this.fromCopy(this.copy, keys);
    const batches = inBatches(keys, source.batchLimit);
    for (let batch = batches.next(); !batch.done; ) {
      const current = batch.value;
      batch = batches.next();
      if (!batch.done && this.comparable && !indexHelps(edge, known)) return yield* this.inOnePass(known);
      if (!batch.done && this.isQuickerFromChildren(known)) return yield* this.fromChildren(known);
      if (current.length < ROWS_PER_ROUND_TRIP || !this.indexed) this.rounds++;
      const perGroup = edge.limit === undefined ? undefined : { columns: edge.link.columns, limit: edge.limit };
      const search = { where: [reachedBy(edge, current), ...conditionsOf(edge)], perGroup };
      yield* read ? read(search) : projection.rows(source, search);
    }
    if (this.comparable && this.rounds >= this.roundsWorthACopy()) this.copy = await this.copyTable();
  }

  /** A deep cycle asks for a few keys at a time. Once that has cost as much as reading the table, it is read. */
  private roundsWorthACopy(): number {
    return this.indexed ? Math.max(16, this.projection.table.estimatedRows / ROWS_PER_ROUND_TRIP) : 8;
  }

  private scan(): AsyncGenerator<Row[]> {
    return this.projection.rows(this.source, { where: conditionsOf(this.edge) });
  }

  private isQuickerFromChildren(known: KeySet): boolean {
    const { link, direction, limit } = this.edge;
    const plain = direction === 'children' && limit === undefined && isUnique(link.parent, link.parentColumns);
    return plain && !link.key.period && hasFarFewerRows(link.child, known);
  }

  /** As `inOnePass`, where only the source knows whether 'abc' points at the known parent 'ABC'. */
  private async *fromChildren(known: KeySet): AsyncGenerator<Row[]> {
    const { edge, source, scratch } = this;
    const [doubtful, collationEqualKeys] = [new KeySet(scratch), new KeySet(scratch)];
    yield* this.inOnePass(known, doubtful);
    for await (const [value, parent] of matchParents(source, edge.link, doubtful.range())) {
      if (parent !== undefined && known.has(parent)) collationEqualKeys.add(value);
    }
    doubtful.clear();
    for (const keys of inBatches(collationEqualKeys.range(), source.batchLimit)) {
      yield* this.projection.rows(source, { where: [reachedBy(edge, keys), ...conditionsOf(edge)] });
    }
    collationEqualKeys.clear();
  }

  private async *inOnePass(known: KeySet, unknown?: KeySet): AsyncGenerator<Row[]> {
    for await (const rows of this.scan()) {
      yield rows.filter((row) => {
        const key = this.keyOf(row);
        if (key === undefined) return false;
        if (known.has(key)) return true;
        unknown?.add(key);
        return false;
      });
    }
  }

  private async copyTable(): Promise<RowIndex> {
    const copy = new RowIndex(this.scratch);
    for await (const rows of this.scan()) {
      for (const row of rows) {
        const key = this.keyOf(row);
        if (key !== undefined) copy.add(key, row);
      }
    }
    return copy;
  }

  private *fromCopy(copy: RowIndex, keys: Iterable<Key>): Generator<Row[]> {
    let rows: Row[] = [];
    for (const key of keys) {
      for (const row of copy.get(key)) rows.push(row);
      if (rows.length < BATCH_ROWS) continue;
      yield rows;
      rows = [];
    }
    yield rows;
  }
}
