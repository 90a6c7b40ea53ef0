import { keyReader } from '../codec/keys.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import { keyOf } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { DuplicateCounter, digestOfRow } from '../spill/duplicate-counter.js';
import { KeySet } from '../spill/key-set.js';
import type { Scratch } from '../spill/scratch.js';

/** Identical keyless rows are told apart by their number. They may come in any order, as masking can make rows alike. */
function identifier({ table, columns }: TableData, duplicates: DuplicateCounter): KeyOfRow {
  const key = keyOf(table);
  if (key.length > 0) {
    return keyReader(
      key,
      key.map((column) => columns.indexOf(column)),
    );
  }
  return (row) => {
    const digest = digestOfRow(row);
    return `${digest}${duplicates.next(digest)}`;
  };
}

function uniteTable(parts: TableData[], scratch: Scratch): TableData {
  const filled = parts.filter((part) => part.expectedRows !== 0);
  if (filled.length <= 1) return filled[0] ?? parts[0];
  async function* batches(): AsyncGenerator<Row[]> {
    const seen = new KeySet(scratch);
    for (const part of filled) {
      const duplicates = new DuplicateCounter(scratch);
      const identify = identifier(part, duplicates);
      for await (const rows of rowBatches(part)) {
        const fresh = rows.filter((row) => seen.add(identify(row) ?? ''));
        if (fresh.length > 0) yield fresh;
      }
      duplicates.clear();
    }
    seen.clear();
  }
  return { ...parts[0], expectedRows: undefined, batches };
}

/** The union of extractions that were cached apart. They share one schema, and list the same links in the same order. */
export function unite(parts: Extraction[], scratch: Scratch): Extraction {
  const [first] = parts;
  if (parts.length === 1) return first;
  const states = parts.map((part) => [...part.links.values()]);
  const links = [...first.links.keys()].map((link, at) => {
    const own = states.map((list) => list[at]);
    return [
      link,
      {
        dangling: own.find((state) => state.dangling)?.dangling,
        collationEqualKeys: own.flatMap((state) => state.collationEqualKeys),
      },
    ] as const;
  });
  // A row that two parts share was masked, and counted, in both; the largest count is the one that is sure.
  const masked: Extraction['masked'] = new Map();
  for (const [table, counts] of parts.flatMap((part) => [...part.masked])) {
    const own = masked.get(table) ?? new Map<string, number>();
    for (const [column, count] of counts) own.set(column, Math.max(count, own.get(column) ?? 0));
    masked.set(table, own);
  }
  return {
    ...first,
    masked,
    links: new Map(links),
    tables: first.tables.map((_, at) =>
      uniteTable(
        parts.map((part) => part.tables[at]),
        scratch,
      ),
    ),
    roots: [],
    conditionalChildren: new Map(),
    noRootMatched: parts.every((part) => part.noRootMatched),
    disconnected: new Set(
      [...first.disconnected].filter((table) => parts.every((part) => part.disconnected.has(table))),
    ),
    remarks: new Map(parts.flatMap((part) => [...part.remarks])),
  };
}
