import { mapRows } from '../../codec/row-batches.js';
import { DataError } from '../../model/errors.js';
import type { DirectCopy, Extraction, TableData } from '../../model/extraction.js';
import { downward, type Link } from '../../model/link.js';
import { linkConditionOf } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import type { Audit } from '../walk/audit-links.js';
import type { Projection } from '../walk/projection.js';
import { readSelection } from '../walk/read-selection.js';
import { knownCount, type Selection, tableSelectionOf } from '../walk/selection.js';
import { remarksOf } from './remarks.js';
import { resultProjection, type SelectionReader } from './selection-reader.js';

export interface ReadOptions {
  source: Source;
  reader: SelectionReader;
  ordered: boolean;
  /** The conditional links whose flags a later stage needs. */
  conditionalLinks: Link[];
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
  wantedLinks: Link[],
): (
  table: Table,
  read: (projection: Projection, directCopy?: DirectCopy) => AsyncIterable<Batch>,
  expectedRows?: number,
) => TableData {
  const nulledAt = groupBy(graph.nulled, (link) => link.child);
  const conditionalLinksAt = groupBy(wantedLinks, (link) => link.child);
  return (table, read, expectedRows) => {
    const conditionalLinks = conditionalLinksAt.get(table) ?? [];
    const nulled = nulledAt.get(table) ?? [];
    const projection = resultProjection(graph, conditionalLinks, table);
    const { columns } = projection;
    const data = {
      table,
      columns,
      conditionalLinks,
      expectedRows,
      batches: (directCopy?: DirectCopy) => counted(read(projection, directCopy), table, expectedRows),
    };
    if (nulled.length === 0) return data;

    const cuts = nulled.map((link) => ({
      foreignKeyReader: projection.foreignKeyReader(link),
      kept: audit.preserved.get(link),
      positions: link.columns.filter((column) => column.nullable).map((column) => columns.indexOf(column)),
    }));
    const cut = (row: Row): Row => {
      const result = row.slice(0, columns.length + conditionalLinks.length);
      for (const { foreignKeyReader, kept, positions } of cuts) {
        const value = foreignKeyReader(row);
        if (value !== undefined && !kept?.has(value)) for (const position of positions) result[position] = null;
      }
      return result;
    };
    return mapRows(data, (rows) => rows.map(cut));
  };
}

/** The selection's rows, as streams that read the source on demand. */
export function extract(selection: Selection, audit: Audit, options: ReadOptions): Extraction {
  const { walk, states } = selection;
  const { schema, toParents, links } = walk.graph;
  const { source, ordered } = options;
  const dataOf = tableReader(selection, audit, options.conditionalLinks);

  // Where links form a cycle, those that are followed still decide the order within it.
  const followed = orderGroups(schema.tables, downward(toParents)).flat();
  const tables = orderGroups(followed, downward(links))
    .flat()
    .map((table) => {
      const chosen = tableSelectionOf(selection, table);
      return dataOf(table, (_, directCopy) => options.reader.batches(chosen, directCopy), knownCount(chosen));
    });
  const rootRows = walk.nodes.flatMap(({ table, roots }) =>
    roots.map((root) => dataOf(table, (projection) => source.select(projection.query(root)))),
  );
  const linkedRows = links
    .filter((link) => link.key.where !== undefined)
    .map((link): [Link, TableData] => [
      link,
      dataOf(link.child, (projection) =>
        readSelection(tableSelectionOf(selection, link.child), projection, source, {
          ordered,
          narrowing: linkConditionOf(link),
        }).batches(),
      ),
    ]);
  const starts = [...states.values()].filter(({ node }) => node.roots.length > 0);
  return {
    schema,
    links: audit.links,
    tables,
    roots: options.nesting ? rootRows : [],
    conditionalChildren: new Map(options.nesting ? linkedRows : []),
    noRootMatched: starts.length > 0 && starts.every(({ rootCount }) => rootCount === 0),
    disconnected: walk.disconnected,
    remarks: remarksOf(selection),
    masked: new Map(),
    source: source.identity,
    nativeSchema: () => source.nativeSchema(),
  };
}
