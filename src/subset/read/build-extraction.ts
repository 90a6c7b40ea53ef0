import { mapRows } from '../../codec/row-batches.js';
import { DataError } from '../../model/errors.js';
import type { Extraction, Shortcut, TableData } from '../../model/extraction.js';
import { downward, type Link } from '../../model/link.js';
import { guardOf } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import type { Audit } from '../walk/audit-links.js';
import type { Projection } from '../walk/projection.js';
import { readChosen } from '../walk/read-selection.js';
import { chosenOf, knownCount, type Selection } from '../walk/selection.js';
import { remarksOf } from './remarks.js';
import { type ChosenReader, resultProjection } from './selection-reader.js';

export interface ReadOptions {
  source: Source;
  reader: ChosenReader;
  ordered: boolean;
  /** The conditional links whose flags a later stage needs. */
  guards: Link[];
  /** Fill the extraction's `roots`. */
  nesting: boolean;
}

async function* counted(batches: AsyncIterable<Batch>, table: Table, expected?: number): AsyncGenerator<Batch> {
  let count = 0;
  for await (const batch of batches) {
    count += batch.length;
    if (batch.length > 0) yield batch;
  }
  if (expected === undefined || count === expected) return;
  throw new DataError(
    `${table.id}: ${expected} rows were chosen but ${count} could be read. ` +
      'The table changed during the run, which its storage does not shield against, or its key is not unique.',
  );
}

/** Gives a function that makes a table's stream from the batches of some read, with its broken links set to NULL. */
export function tableReader(
  { walk: { graph } }: Selection,
  audit: Audit,
  wantedGuards: Link[],
): (
  table: Table,
  read: (projection: Projection, shortcut?: Shortcut) => AsyncIterable<Batch>,
  expectedRows?: number,
) => TableData {
  const nulledAt = groupBy(graph.nulled, (link) => link.child);
  const guardsAt = groupBy(wantedGuards, (link) => link.child);
  return (table, read, expectedRows) => {
    const guards = guardsAt.get(table) ?? [];
    const nulled = nulledAt.get(table) ?? [];
    const projection = resultProjection(graph, guards, table);
    const { columns } = projection;
    const data = {
      table,
      columns,
      guards,
      expectedRows,
      batches: (shortcut?: Shortcut) => counted(read(projection, shortcut), table, expectedRows),
    };
    if (nulled.length === 0) return data;

    const cuts = nulled.map((link) => ({
      pointer: projection.pointer(link),
      kept: audit.preserved.get(link),
      positions: link.columns.filter((column) => column.nullable).map((column) => columns.indexOf(column)),
    }));
    const cut = (row: Row): Row => {
      const result = row.slice(0, columns.length + guards.length);
      for (const { pointer, kept, positions } of cuts) {
        const value = pointer(row);
        if (value !== undefined && !kept?.has(value)) for (const position of positions) result[position] = null;
      }
      return result;
    };
    return mapRows(data, (rows) => rows.map(cut));
  };
}

/** The selection's rows, as streams that read the source on demand. */
export function extract(selection: Selection, audit: Audit, options: ReadOptions): Extraction {
  const { walk, stations } = selection;
  const { schema, toParents, links } = walk.graph;
  const { source, ordered } = options;
  const dataOf = tableReader(selection, audit, options.guards);

  // Where links form a cycle, those that are followed still decide the order within it.
  const followed = orderGroups(schema.tables, downward(toParents)).flat();
  const tables = orderGroups(followed, downward(links))
    .flat()
    .map((table) => {
      const chosen = chosenOf(selection, table);
      return dataOf(table, (_, shortcut) => options.reader.batches(chosen, shortcut), knownCount(chosen));
    });
  const rootRows = walk.stops.flatMap(({ table, roots }) =>
    roots.map((root) => dataOf(table, (projection) => source.select(projection.query(root)))),
  );
  const linkedRows = links
    .filter((link) => link.key.where !== undefined)
    .map((link) =>
      dataOf(link.child, (projection) =>
        readChosen(chosenOf(selection, link.child), projection, source, {
          ordered,
          narrowing: guardOf(link),
        }).batches(),
      ),
    );
  const starts = [...stations.values()].filter(({ stop }) => stop.roots.length > 0);
  return {
    schema,
    links: audit.links,
    tables,
    roots: options.nesting ? [...rootRows, ...linkedRows] : [],
    noRootMatched: starts.length > 0 && starts.every(({ rootCount }) => rootCount === 0),
    disconnected: walk.disconnected,
    remarks: remarksOf(selection),
    masked: new Map(),
    source: source.identity,
    nativeSchema: () => source.nativeSchema(),
  };
}
