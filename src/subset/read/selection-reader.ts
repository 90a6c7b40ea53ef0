import type { DirectCopy } from '../../model/extraction.js';
import type { Graph } from '../../model/graph.js';
import { type RowFlag, tableOfFlag } from '../../model/row-flag.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { type Batch, memoryOf } from '../../model/values.js';
import type { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { KeptRows } from '../walk/kept-rows.js';
import { Projection } from '../walk/projection.js';
import { readSelection } from '../walk/read-selection.js';
import type { TableSelection } from '../walk/selection.js';
import { type Read, ReadAhead } from './read-ahead.js';

/** Fewer rows than this are read in less time than it takes to connect. */
const WORTH_A_CONNECTION = 5000;

/**
 * Returns what is read of a table for the result: its columns less `exclude_columns`, then `flags`, and
 * those of the links to set to NULL.
 */
export function resultProjection(graph: Graph, flags: readonly RowFlag[], table: Table): Projection {
  const columns = table.columns.filter((column) => !graph.unread.has(column));
  const flagged = [...flags, ...graph.nulled].filter((flag) => tableOfFlag(flag) === table);
  return new Projection(table, columns, flagged);
}

function rowsLeftToRead({ table, whole, through, rows }: TableSelection, kept?: KeySet): number {
  if (whole) return table.estimatedRows;
  return through?.count ?? rows.rowIds.size - (kept?.size ?? 0);
}

/**
 * Reads the selected rows for the result. Rows that the walk has kept in memory are not read again, and a large table
 * can be read ahead as soon as its selection is final.
 */
export class SelectionReader {
  /** This is absent if rows must come in key order, as the walk meets them in another. */
  readonly kept?: KeptRows;
  private readonly ahead: ReadAhead<TableSelection>;

  constructor(
    source: Source,
    scratch: Scratch,
    private readonly graph: Graph,
    private readonly flags: readonly RowFlag[],
    private readonly ordered: boolean,
  ) {
    this.ahead = new ReadAhead(source);
    if (!ordered) {
      this.kept = new KeptRows(source, scratch, (table) => resultProjection(graph, flags, table));
    }
  }

  /** Starts to read a table ahead, if enough of its rows are left to read. Its selection must be final. */
  start(selected: TableSelection): void {
    const { table } = selected;
    const kept = this.kept?.peek(selected);
    if (kept && !kept.rowIds) return;
    const size = rowsLeftToRead(selected, kept?.rowIds);
    // Each connection would see another moment of rows that live on other servers.
    const isLocal = !table.foreign && !table.distribution;
    if (size >= WORTH_A_CONNECTION && isLocal) this.ahead.offer(selected, this.readOf(selected, kept?.rowIds));
  }

  /** Returns the size of a table's rows, if all of them have been kept or read ahead by now. */
  bytesInMemory(selected: TableSelection): number | undefined {
    const rest = this.keepsAll(selected) ? [] : this.ahead.peekAll(selected);
    if (!rest) return undefined;
    const kept = this.kept?.peek(selected)?.batches ?? [];
    return [...kept, ...rest].reduce((sum, batch) => sum + memoryOf(batch), 0);
  }

  /** Yields the rows that the walk has kept, and then the others. */
  async *batches(selected: TableSelection, directCopy?: DirectCopy): AsyncGenerator<Batch> {
    const keepsAll = this.keepsAll(selected);
    const kept = this.kept?.take(selected);
    for (let batch = kept?.batches.shift(); batch; batch = kept?.batches.shift()) yield batch;
    if (keepsAll) return;
    yield* this.ahead.take(selected, this.readOf(selected, kept?.rowIds), directCopy);
  }

  private keepsAll(selected: TableSelection): boolean {
    const kept = this.kept?.peek(selected);
    return kept !== undefined && (!kept.rowIds || kept.rowIds.size === selected.rows.rowIds.size);
  }

  private readOf(selected: TableSelection, except?: KeySet): Read {
    const { graph, flags, ordered } = this;
    const projection = resultProjection(graph, flags, selected.table);
    return (reader, directCopy) => readSelection(selected, projection, reader, { ordered, except }).batches(directCopy);
  }
}
