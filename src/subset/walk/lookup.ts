import type { Key, KeyOfRow } from '../../model/keys.js';
import { isExact } from '../../model/link.js';
import { type Condition, endsOf, linkConditionOf, reachedBy } from '../../model/query.js';
import { isIndexed, isUnique, SMALL_TABLE, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Row } from '../../model/values.js';
import type { WalkEdge } from '../../model/walk.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { matchParents } from './match-parents.js';
import type { Projection, ReadRows } from './projection.js';
import { doubtfulValues, TableCopy } from './table-copy.js';
import type { Workspace } from './workspace.js';

/** Reading this many rows of link columns costs about as much as one round trip to a distant server. */
const ROWS_PER_ROUND_TRIP = 5000;
/** So does asking the source about this many keys that may match by collation. */
const MATCHES_PER_ROUND_TRIP = 200;

/** Returns the conditions that the rows at an edge's end must pass, besides matching its keys. */
export function conditionsOf(edge: WalkEdge): Condition[] {
  if (edge.direction === 'parents') return edge.filter;
  return [...linkConditionOf(edge.link), ...(edge.owns ?? []), ...edge.filter];
}

/** A table without statistics shows as having just `SMALL_TABLE` rows. */
function hasFarFewerRows(table: Table, keys: KeySet): boolean {
  return !table.foreign && table.estimatedRows !== SMALL_TABLE && table.estimatedRows * 4 < keys.size;
}

/** Tells whether the keys are best looked up. If not, the table lacks the index, or has far fewer rows than there are keys. */
export function indexHelps(edge: WalkEdge, keys: KeySet): boolean {
  const { table, to } = endsOf(edge);
  // A foreign table's indexes are out of sight, and its server should do the matching.
  return table.foreign === true || (isIndexed(table, to) && !hasFarFewerRows(table, keys));
}

/** A Lookup finds the rows at the far end of an edge, by whichever way is cheapest for the keys at hand. */
export class Lookup {
  private readonly indexed: boolean;
  /** Keys can be matched here as well as in the source. */
  private readonly comparable: boolean;
  private readonly keyOf: KeyOfRow;
  private readonly source: Source;
  private readonly scratch: Scratch;
  /** This counts the statements that asked for few keys, or that had to scan the table. */
  private rounds = 0;
  /** This is a local copy of the table's link columns, which is made once the rounds have cost as much. */
  private copy?: TableCopy;
  /** Only the source can match these values of the link, which is part of what a copy costs. */
  private doubtful?: KeySet;

  constructor(
    private readonly edge: WalkEdge,
    private readonly projection: Projection,
    { source, scratch }: Workspace,
  ) {
    this.source = source;
    this.scratch = scratch;
    const { table, to } = endsOf(edge);
    this.indexed = table.foreign === true || isIndexed(table, to);
    this.comparable = isExact(edge.link) && edge.limit === undefined;
    this.keyOf = projection.reader(to, edge.link.parentColumns);
  }

  /**
   * Yields the rows that `keys` reach. The keys are all among `known`, and the rows of other known keys may come too.
   * `read` takes the place of the projection's own way to read a batch.
   */
  async *rows(keys: Iterable<Key>, known: KeySet, read?: ReadRows): AsyncGenerator<Row[]> {
    const { edge, projection, source } = this;
    this.copy ??= await this.copyIfCheaper();
    if (this.copy) return yield* this.copy.reachedFrom(keys);
    const batches = inBatches(keys, source.batchLimit);
    for (let batch = batches.next(); !batch.done; ) {
      const current = batch.value;
      batch = batches.next();
      if (!batch.done) {
        // The keys take several statements, so one scan of the table may be cheaper.
        if (this.comparable && !indexHelps(edge, known)) return yield* this.inOnePass(known);
        if (this.isQuickerFromChildren(known)) return yield* this.fromChildren(known);
      }
      if (current.length < ROWS_PER_ROUND_TRIP || !this.indexed) this.rounds++;
      const perGroup = edge.limit === undefined ? undefined : { columns: edge.link.columns, limit: edge.limit };
      const search = { where: [reachedBy(edge, current), ...conditionsOf(edge)], perGroup };
      yield* read ? read(search) : projection.rows(source, search);
    }
  }

  /** A deep cycle asks for a few keys at a time. Once that has cost as much as reading the table, it is read. */
  private async copyIfCheaper(): Promise<TableCopy | undefined> {
    const { edge, source, scratch } = this;
    const spareRounds = this.rounds - this.roundsBeforeCopying();
    if (spareRounds < 0) return undefined;
    this.doubtful ??= await doubtfulValues(edge.link, { source, scratch });
    // Without an index, each match scans the parents.
    const matchesPerRound = isIndexed(edge.link.parent, edge.link.parentColumns) ? MATCHES_PER_ROUND_TRIP : 1;
    if (spareRounds < this.doubtful.size / matchesPerRound) return undefined;

    const copy = new TableCopy(edge.link, { source, scratch });
    for await (const rows of this.scan()) {
      for (const row of rows) {
        const key = this.keyOf(row);
        if (key !== undefined) copy.add(key, row);
      }
    }
    await copy.matchValues(this.doubtful);
    this.doubtful.clear();
    return copy;
  }

  private roundsBeforeCopying(): number {
    const { link, limit } = this.edge;
    if (limit !== undefined || link.key.period) return Number.POSITIVE_INFINITY;
    const rows = this.comparable
      ? this.projection.table.estimatedRows
      : link.child.estimatedRows + link.parent.estimatedRows;
    return this.indexed ? Math.max(16, rows / ROWS_PER_ROUND_TRIP) : 8;
  }

  private scan(): AsyncGenerator<Row[]> {
    return this.projection.rows(this.source, { where: conditionsOf(this.edge) });
  }

  private isQuickerFromChildren(known: KeySet): boolean {
    const { link, direction, limit } = this.edge;
    const plain = direction === 'children' && limit === undefined && isUnique(link.parent, link.parentColumns);
    return plain && !link.key.period && hasFarFewerRows(link.child, known);
  }

  /** Works as `inOnePass` does, for a link where only the source knows whether 'abc' points at the known parent 'ABC'. */
  private async *fromChildren(known: KeySet): AsyncGenerator<Row[]> {
    const { edge, source, scratch } = this;
    const doubtful = new KeySet(scratch);
    const collationEqualKeys = new KeySet(scratch);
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

  /** Scans the table and yields the rows whose key is known. The keys of the other rows are added to `unknown`. */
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
}
