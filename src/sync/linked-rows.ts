import { asParentKey } from '../codec/collation-equal-keys.js';
import { keyReader } from '../codec/keys.js';
import { equalColumns, periodsMeet } from '../codec/periods.js';
import { rowBatches } from '../codec/row-batches.js';
import { stringifyRows } from '../codec/row-json.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import type { Link } from '../model/link.js';
import { type Column, keyOf } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { type Edge, predecessorsFirst } from '../util/graph-algorithms.js';
import { groupBy } from '../util/group-by.js';

/** Holds a row in memory with its parents, for outputs whose order or values depend on those. */
export interface LinkedRow {
  data: TableData;
  values: Row;
  parents: { link: Link; row: LinkedRow }[];
}

export async function readAll(data: TableData): Promise<Row[]> {
  const batches: Row[][] = [];
  for await (const rows of rowBatches(data)) batches.push(rows);
  return batches.flat();
}

/** Returns the same table with the given rows. It can be read any number of times. */
export function withRows(data: TableData, rows: Row[]): TableData {
  return {
    ...data,
    expectedRows: rows.length,
    async *batches() {
      if (rows.length > 0) yield rows.map((row) => [...row]);
    },
  };
}

/** Returns a text that is the same for two reads of one row. */
export function fingerprint({ table, columns }: TableData, row: Row): string {
  const key = keyOf(table);
  return table.id + stringifyRows([key.length > 0 ? row.filter((_, at) => key.includes(columns[at])) : row]);
}

export async function fingerprintsOf(tables: TableData[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const data of tables) for (const row of await readAll(data)) found.add(fingerprint(data, row));
  return found;
}

function withColumns({ data, values }: LinkedRow): { columns: Column[]; values: Row } {
  return { columns: data.columns, values };
}

/** Adds to each child the parents that one link gives it. Neither list may be empty. */
async function joinRows(
  link: Link,
  { children, parents }: { children: LinkedRow[]; parents: LinkedRow[] },
  extraction: Extraction,
): Promise<void> {
  const equal = equalColumns(link);
  const readerOf = (data: TableData, columns: Column[]): KeyOfRow => {
    const positions = columns.map((column) => data.columns.indexOf(column));
    return keyReader(equal.parentColumns, positions);
  };
  const keyOfChild = asParentKey(extraction, link, readerOf(children[0].data, equal.columns));
  const keyOfParent = readerOf(parents[0].data, equal.parentColumns);
  const parentsByKey = groupBy(parents, (row) => keyOfParent(row.values));
  parentsByKey.delete(undefined);
  const conditionalChildren = extraction.conditionalChildren.get(link);
  const appliesTo = conditionalChildren && (await fingerprintsOf([conditionalChildren]));

  for (const child of children) {
    const found = parentsByKey.get(keyOfChild(child.values));
    if (!found) continue;
    if (appliesTo && !appliesTo.has(fingerprint(child.data, child.values))) continue;
    // Only a link with a PERIOD gives a row several parents.
    for (const row of link.key.period ? found : found.slice(-1)) {
      if (periodsMeet(link, withColumns(child), withColumns(row))) child.parents.push({ link, row });
    }
  }
}

/** Reads an extraction that was made with `nesting`, and joins each row to its parents. */
export async function readLinkedRows(extraction: Extraction): Promise<LinkedRow[]> {
  const rows: LinkedRow[] = [];
  for (const data of extraction.tables) {
    for (const values of await readAll(data)) rows.push({ data, values, parents: [] });
  }
  const byTable = groupBy(rows, ({ data }) => data.table);
  for (const link of extraction.links.keys()) {
    const children = byTable.get(link.child);
    const parents = byTable.get(link.parent);
    if (children && parents) await joinRows(link, { children, parents }, extraction);
  }
  return rows;
}

/** Orders rows so that each comes after its parents. On a cycle, only the links that `isRequired` picks decide the order. */
export function parentsFirst<T extends { parents: { link: Link; row: T }[] }>(
  rows: T[],
  isRequired: (link: Link, child: T) => boolean,
): T[] {
  const edges = (counts: typeof isRequired): Edge<T>[] =>
    rows.flatMap((child) =>
      child.parents.filter(({ link }) => counts(link, child)).map(({ row }): Edge<T> => [row, child]),
    );
  const all = edges(() => true);
  return predecessorsFirst(predecessorsFirst(rows, all), edges(isRequired));
}
