import { keepRows } from '../../codec/copy-text.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { type Batch, memoryOf, type Row } from '../../model/values.js';
import type { WalkEdge } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import type { Projection, ReadRows, Search } from './projection.js';
import type { RowSet } from './row-set.js';
import { slicesOf, type TableSelection } from './selection.js';

const BUDGET_BYTES = 20 << 20;

/** These are chosen rows of one table, in the form that the result takes. */
export interface Kept {
  batches: Batch[];
  /** This says which rows they are. It is absent if they are all of the chosen ones. */
  rowIds?: KeySet;
}

/**
 * The walk needs only a row's links, but the source has found the whole row. So where rows promise to fit in memory,
 * they are read whole and kept, and the source need not find them a second time.
 */
export class KeptRows {
  private readonly tables = new Map<TableSelection, Kept>();
  private readonly firstEdges = new Map<TableSelection, WalkEdge>();
  private storedBytes?: Map<Table, number>;
  private freeBytes = BUDGET_BYTES;

  constructor(
    private readonly source: Source,
    private readonly scratch: Scratch,
    private readonly resultOf: (table: Table) => Projection,
  ) {}

  peek(chosen: TableSelection): Kept | undefined {
    return this.tables.get(chosen);
  }

  /** Hands over a table's kept rows, and forgets them. */
  take(chosen: TableSelection): Kept | undefined {
    const kept = this.tables.get(chosen);
    this.tables.delete(chosen);
    return kept;
  }

  /** Returns a reader for an edge that keeps the accepted rows, or undefined if so many keys would bring too many. */
  async readerOfEdge(chosen: TableSelection, edge: WalkEdge, keys: number): Promise<ReadRows | undefined> {
    // A second way down to a table mostly finds the same rows again.
    if (edge.direction === 'children' && (this.firstEdges.get(chosen) ?? edge) !== edge) return undefined;
    const result = await this.resultIfItFits(chosen.rows.projection, shareOf(edge, keys));
    if (!result) return undefined;
    const { batches = [], rowIds = new KeySet(this.scratch) } = this.tables.get(chosen) ?? {};
    this.tables.set(chosen, { batches, rowIds });
    if (!this.firstEdges.has(chosen)) this.firstEdges.set(chosen, edge);
    return (search) => this.readAndKeep(search, { selected: chosen.rows, result, batches, rowIds });
  }

  /** Reads and keeps all the rows of a table that is taken whole, or through its parents' keys. */
  async readAll(chosen: TableSelection, projection: Projection): Promise<AsyncIterable<Row[]> | undefined> {
    const { through } = chosen;
    const result = await this.resultIfItFits(projection, through ? shareOf(through.edge, through.count) : 1);
    return result && this.readSlices(chosen, projection, result);
  }

  private async resultIfItFits(projection: Projection, share: number): Promise<Projection | undefined> {
    const result = this.resultOf(projection.table);
    if (!result.covers(projection)) return undefined;
    this.storedBytes ??= await this.source.storedBytes();
    const bytes = this.storedBytes.get(projection.table);
    return bytes !== undefined && bytes * share <= this.freeBytes ? result : undefined;
  }

  private async *readAndKeep(
    search: Search,
    { selected, result, batches, rowIds }: Required<Kept> & { selected: RowSet; result: Projection },
  ): AsyncGenerator<Row[]> {
    if (this.freeBytes <= 0) return yield* selected.projection.rows(this.source, search);
    for await (const batch of this.source.select(result.query(search))) {
      const rows = selected.projection.pickFrom(batch, result);
      yield rows;
      // By now the walk has accepted or rejected each of them.
      if (this.freeBytes <= 0) continue;
      const accepted = keepRows(batch, (at) => selected.has(rows[at]) && rowIds.add(selected.rowIdOf(rows[at])));
      if (accepted.length > 0) batches.push(accepted);
      this.freeBytes -= memoryOf(accepted);
    }
  }

  private async *readSlices(chosen: TableSelection, projection: Projection, result: Projection): AsyncGenerator<Row[]> {
    const { source } = this;
    const batches: Batch[] = [];
    let bytes = 0;
    for (const { where } of slicesOf(chosen, source)) {
      const wanted = bytes <= this.freeBytes ? result : projection;
      for await (const batch of source.select(wanted.query({ where }))) {
        bytes += memoryOf(batch);
        // The estimate was wrong. Some of the rows would be of no use, as nothing tells them from the rest.
        if (bytes > this.freeBytes) batches.length = 0;
        else batches.push(batch);
        yield projection.pickFrom(batch, wanted);
      }
    }
    if (bytes > this.freeBytes) return;
    this.freeBytes -= bytes;
    this.tables.set(chosen, { batches });
  }
}

/** Estimates the part of a table that an edge reaches from so many keys. */
function shareOf({ link }: WalkEdge, keys: number): number {
  return keys / Math.max(keys, link.parent.estimatedRows, 1);
}
