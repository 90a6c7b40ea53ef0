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

/** A row in memory, for outputs whose order or values depend on the rows that it points at. */
export interface HeldRow {
  data: TableData;
  values: Row;
  parents: { link: Link; row: HeldRow }[];
}

export async function readAll(data: TableData): Promise<Row[]> {
  const batches: Row[][] = [];
  for await (const rows of rowBatches(data)) batches.push(rows);
  return batches.flat();
}

/** The same table with the given rows. It can be read any number of times. */
export function withRows(data: TableData, rows: Row[]): TableData {
  return {
    ...data,
    expectedRows: rows.length,
    async *batches() {
      if (rows.length > 0) yield rows.map((row) => [...row]);
    },
  };
}

/** Text that is the same for two reads of one row. */
export function fingerprint({ table, columns }: TableData, row: Row): string {
  const key = keyOf(table);
  return table.id + stringifyRows([key.length > 0 ? row.filter((_, at) => key.includes(columns[at])) : row]);
}

export async function fingerprintsOf(tables: TableData[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const data of tables) for (const row of await readAll(data)) found.add(fingerprint(data, row));
  return found;
}

function withColumns({ data, values }: HeldRow): { columns: Column[]; values: Row } {
  return { columns: data.columns, values };
}

/** Reads an extraction that was made with `nesting`, and joins each row to its parents. */
export async function holdRows({ tables, links, conditionalChildren }: Extraction): Promise<HeldRow[]> {
  const batches: HeldRow[][] = [];
  for (const data of tables) batches.push((await readAll(data)).map((values) => ({ data, values, parents: [] })));
  const rows = batches.flat();
  const byTable = groupBy(rows, ({ data }) => data.table);
  for (const link of links.keys()) {
    const [children, parents] = [byTable.get(link.child), byTable.get(link.parent)];
    if (!children || !parents) continue;
    const equal = equalColumns(link);
    const readerOf = ([{ data }]: HeldRow[], columns: Column[]): KeyOfRow =>
      keyReader(
        equal.parentColumns,
        columns.map((column) => data.columns.indexOf(column)),
      );
    const pointer = asParentKey({ links }, link, readerOf(children, equal.columns));
    const key = readerOf(parents, equal.parentColumns);
    const byKey = groupBy(parents, (row) => key(row.values));
    byKey.delete(undefined);
    const conditional = conditionalChildren.get(link);
    const applying = conditional && (await fingerprintsOf([conditional]));
    for (const child of children) {
      const found = byKey.get(pointer(child.values)) ?? [];
      if (found.length === 0 || applying?.has(fingerprint(child.data, child.values)) === false) continue;
      for (const row of link.key.period ? found : found.slice(-1)) {
        if (periodsMeet(link, withColumns(child), withColumns(row))) child.parents.push({ link, row });
      }
    }
  }
  return rows;
}

/** The rows, each after its parents. On a cycle only the links that `isFirm` picks decide the order. */
export function parentsFirst<T extends { parents: { link: Link; row: T }[] }>(
  rows: T[],
  isFirm: (link: Link, child: T) => boolean,
): T[] {
  const edges = (counts: typeof isFirm): Edge<T>[] =>
    rows.flatMap((child) =>
      child.parents.filter(({ link }) => counts(link, child)).map(({ row }): Edge<T> => [row, child]),
    );
  const all = edges(() => true);
  return predecessorsFirst(predecessorsFirst(rows, all), edges(isFirm));
}
