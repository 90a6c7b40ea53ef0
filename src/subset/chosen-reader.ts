import type { Source } from '../model/engine.js';
import type { Shortcut } from '../model/extraction.js';
import type { Graph } from '../model/graph.js';
import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { Batch } from '../model/values.js';
import { Projection } from './projection.js';
import { type Read, ReadAhead } from './read-ahead.js';
import type { Chosen } from './selection.js';
import { readChosen } from './slices.js';

/** Fewer rows than this are read in less time than it takes to connect. */
const WORTH_A_CONNECTION = 5000;

/** What is read of a table for the result: its columns, then flags for `guards` and for the links to set to NULL. */
export function resultProjection(graph: Graph, guards: readonly Link[], table: Table): Projection {
  const columns = table.columns.filter((column) => !graph.unread.has(column));
  return new Projection(
    table,
    columns,
    [...guards, ...graph.nulled].filter((link) => link.child === table),
  );
}

/** Reads the chosen rows for the result, ahead of time where it is told that they are final. */
export class ChosenReader {
  private readonly ahead: ReadAhead<Chosen>;

  constructor(
    source: Source,
    private readonly graph: Graph,
    private readonly guards: readonly Link[],
    private readonly ordered: boolean,
  ) {
    this.ahead = new ReadAhead(source);
  }

  start(chosen: Chosen): void {
    const { table, whole, through, rows } = chosen;
    const size = whole ? table.estimatedRows : (through?.count ?? rows.addresses.size);
    // Each connection would see another moment of a foreign table.
    if (size >= WORTH_A_CONNECTION && !table.foreign) this.ahead.offer(chosen, this.readOf(chosen));
  }

  batches(chosen: Chosen, shortcut?: Shortcut): AsyncIterable<Batch> {
    return this.ahead.take(chosen, this.readOf(chosen), shortcut);
  }

  private readOf(chosen: Chosen): Read {
    const projection = resultProjection(this.graph, this.guards, chosen.table);
    return (reader, shortcut) => readChosen(chosen, projection, reader, this.ordered).batches(shortcut);
  }
}
