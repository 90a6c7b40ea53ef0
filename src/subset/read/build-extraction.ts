import { mapRows } from '../../codec/row-batches.js';
import { DataError } from '../../model/errors.js';
import type { DirectCopy, Extraction, NestingData, TableData } from '../../model/extraction.js';
import type { Graph } from '../../model/graph.js';
import { downward, type Link } from '../../model/link.js';
import { linkConditionOf } from '../../model/query.js';
import { type RowFlag, tableOfFlag } from '../../model/row-flag.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Batch } from '../../model/values.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import type { Audit } from '../walk/audit-links.js';
import type { Projection } from '../walk/projection.js';
import { readSelection } from '../walk/read-selection.js';
import { knownCount, type Selection, tableSelectionOf } from '../walk/selection.js';
import { linkNuller } from './link-nuller.js';
import { remarksOf } from './remarks.js';
import { resultProjection, type SelectionReader } from './selection-reader.js';

export interface ReadOptions {
  source: Source;
  reader: SelectionReader;
  /** Rows must come in key order. */
  ordered: boolean;
  /** A later stage needs these flags. */
  flags: RowFlag[];
  /** The extraction gets its `roots` and `conditionalChildren`. */
  nesting: boolean;
}

/** Reads rows of a table, with the columns and flags that the projection lists. */
type ProjectedRead = (projection: Projection, directCopy?: DirectCopy) => AsyncIterable<Batch>;

/** Makes a table's stream from a read. */
type TableReader = (table: Table, read: ProjectedRead, expectedRows?: number) => TableData;

/** Passes on the batches that have rows, and fails at the end if there were not as many rows as the walk selected. */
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

/** Returns a function that makes a table's stream from any read of it, with the links that are not followed set to NULL. */
export function tableReader({ walk }: Selection, audit: Audit, allFlags: RowFlag[]): TableReader {
  const { graph } = walk;
  const nulledByTable = groupBy(graph.nulled, (link) => link.child);
  const flagsByTable = groupBy(allFlags, tableOfFlag);
  return (table, read, expectedRows) => {
    const flags = flagsByTable.get(table) ?? [];
    const projection = resultProjection(graph, flags, table);
    const data: TableData = {
      table,
      columns: projection.columns,
      flags,
      expectedRows,
      batches: (directCopy) => counted(read(projection, directCopy), table, expectedRows),
    };
    const width = data.columns.length + flags.length;
    const nullLinks = linkNuller(nulledByTable.get(table) ?? [], projection, { audit, outside: walk.outside, width });
    return nullLinks ? mapRows(data, (rows) => rows.map(nullLinks)) : data;
  };
}

/** Orders the tables parents first. Where links form a cycle, those that are followed still decide the order within it. */
function tablesInLoadOrder({ schema, toParents, links }: Graph): Table[] {
  const byFollowedLinks = orderGroups(schema.tables, downward(toParents)).flat();
  return orderGroups(byFollowedLinks, downward(links)).flat();
}

function nestingData(selection: Selection, dataOf: TableReader, { source, ordered }: ReadOptions): NestingData {
  const { nodes, graph } = selection.walk;
  const roots = nodes.flatMap((node) =>
    node.roots.map((root) => dataOf(node.table, (projection) => source.select(projection.query(root)))),
  );
  const conditionalChildren = new Map<Link, TableData>();
  for (const link of graph.links) {
    if (link.key.where === undefined) continue;
    const selected = tableSelectionOf(selection, link.child);
    const read: ProjectedRead = (projection) =>
      readSelection(selected, projection, source, { ordered, narrowing: linkConditionOf(link) }).batches();
    conditionalChildren.set(link, dataOf(link.child, read));
  }
  return { roots, conditionalChildren };
}

/** Turns a selection, which holds only keys, into an extraction whose streams read the source on demand. */
export function extract(selection: Selection, audit: Audit, options: ReadOptions): Extraction {
  const { walk, states } = selection;
  const { source, reader } = options;
  const dataOf = tableReader(selection, audit, options.flags);
  const tables = tablesInLoadOrder(walk.graph).map((table) => {
    const selected = tableSelectionOf(selection, table);
    const data = dataOf(table, (_, directCopy) => reader.batches(selected, directCopy), knownCount(selected));
    return { ...data, bytesInMemory: reader.bytesInMemory(selected) };
  });
  const nesting = options.nesting ? nestingData(selection, dataOf, options) : undefined;
  const rootStates = [...states.values()].filter(({ node }) => node.roots.length > 0);
  return {
    schema: walk.graph.schema,
    links: audit.links,
    tables,
    roots: nesting?.roots ?? [],
    conditionalChildren: nesting?.conditionalChildren ?? new Map(),
    noRootMatched: rootStates.length > 0 && rootStates.every(({ rootCount }) => rootCount === 0),
    disconnected: walk.disconnected,
    remarks: remarksOf(selection, audit),
    masked: new Map(),
    source: source.identity,
    nativeSchema: () => source.nativeSchema(),
  };
}
