import type { DirectCopy } from '../../model/extraction.js';
import type { Graph } from '../../model/graph.js';
import type { Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Batch } from '../../model/values.js';
import type { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { KeptRows } from '../walk/kept-rows.js';
import { Projection } from '../walk/projection.js';
import { readSelection } from '../walk/read-selection.js';
import type { TableSelection } from '../walk/selection.js';
import { type Read, ReadAhead } from './read-ahead.js';

/** Fewer rows than this are read in less time than it takes to connect. */
const WORTH_A_CONNECTION = 5000;

/** What is read of a table for the result: its columns, then flags for `conditionalLinks` and for the links to set to NULL. */
export function resultProjection(graph: Graph, conditionalLinks: readonly Link[], table: Table): Projection {
  const columns = table.columns.filter((column) => !graph.unread.has(column));
  return new Projection(
    table,
    columns,
    [...conditionalLinks, ...graph.nulled].filter((link) => link.child === table),
  );
}

/** Reads the chosen rows for the result: less those that the walk has kept, and ahead of time where they are final. */
export class SelectionReader {
  /** Rows that must come in key order cannot be taken as the walk meets them. */
  readonly kept?: KeptRows;
  private readonly ahead: ReadAhead<TableSelection>;

  constructor(
    source: Source,
    scratch: Scratch,
    private readonly graph: Graph,
    private readonly conditionalLinks: readonly Link[],
    private readonly ordered: boolean,
  ) {
    this.ahead = new ReadAhead(source);
    if (!ordered) {
      this.kept = new KeptRows(source, scratch, (table) => resultProjection(graph, conditionalLinks, table));
    }
  }

  start(chosen: TableSelection): void {
    const { table, whole, through, rows } = chosen;
    const kept = this.kept?.peek(chosen);
    if (kept && !kept.rowIds) return;
    const size = whole ? table.estimatedRows : (through?.count ?? rows.rowIds.size - (kept?.rowIds?.size ?? 0));
    // Each connection would see another moment of a foreign table.
    if (size >= WORTH_A_CONNECTION && !table.foreign) this.ahead.offer(chosen, this.readOf(chosen, kept?.rowIds));
  }

  async *batches(chosen: TableSelection, directCopy?: DirectCopy): AsyncGenerator<Batch> {
    const kept = this.kept?.take(chosen);
    for (let batch = kept?.batches.shift(); batch; batch = kept?.batches.shift()) yield batch;
    if (kept && (!kept.rowIds || kept.rowIds.size === chosen.rows.rowIds.size)) return;
    yield* this.ahead.take(chosen, this.readOf(chosen, kept?.rowIds), directCopy);
  }

  private readOf(chosen: TableSelection, except?: KeySet): Read {
    const { graph, conditionalLinks, ordered } = this;
    const projection = resultProjection(graph, conditionalLinks, chosen.table);
    return (reader, directCopy) => readSelection(chosen, projection, reader, { ordered, except }).batches(directCopy);
  }
}
