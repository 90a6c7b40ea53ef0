import { keyReader } from '../codec/keys.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, LinkState, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import { keyOf } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { DuplicateCounter, digestOfRow } from '../spill/duplicate-counter.js';
import { KeySet } from '../spill/key-set.js';
import type { Scratch } from '../spill/scratch.js';

/** Returns a function that identifies a row: by its key, else by its values and its number among their duplicates. */
function rowIdReader({ table, columns }: TableData, duplicates: DuplicateCounter): KeyOfRow {
  const key = keyOf(table);
  const positions = key.map((column) => columns.indexOf(column));
  if (key.length > 0) return keyReader(key, positions);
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
      const rowIdOf = rowIdReader(part, duplicates);
      for await (const rows of rowBatches(part)) {
        const fresh = rows.filter((row) => seen.add(rowIdOf(row) ?? ''));
        if (fresh.length > 0) yield fresh;
      }
      duplicates.clear();
    }
    seen.clear();
  }
  return { ...parts[0], expectedRows: undefined, batches };
}

function uniteLinks(parts: Extraction[]): Extraction['links'] {
  const statesByPart = parts.map((part) => [...part.links.values()]);
  const unitedState = (at: number): LinkState => {
    const states = statesByPart.map((list) => list[at]);
    return {
      dangling: states.find((state) => state.dangling)?.dangling,
      collationEqualKeys: states.flatMap((state) => state.collationEqualKeys),
    };
  };
  return new Map([...parts[0].links.keys()].map((link, at) => [link, unitedState(at)]));
}

/** A row that two parts share was masked, and counted, in both. So the largest count is the only one that is sure. */
function uniteMaskCounts(parts: Extraction[]): Extraction['masked'] {
  const masked: Extraction['masked'] = new Map();
  for (const [table, counts] of parts.flatMap((part) => [...part.masked])) {
    const largest = masked.get(table) ?? new Map<string, number>();
    for (const [column, count] of counts) largest.set(column, Math.max(count, largest.get(column) ?? 0));
    masked.set(table, largest);
  }
  return masked;
}

/**
 * Returns the union of extractions that were cached apart. They must share one schema, and list the same links in the
 * same order.
 */
export function unite(parts: Extraction[], scratch: Scratch): Extraction {
  const [first] = parts;
  if (parts.length === 1) return first;
  const tables = first.tables.map((_, at) => {
    const streams = parts.map((part) => part.tables[at]);
    return uniteTable(streams, scratch);
  });
  const disconnected = [...first.disconnected].filter((table) => parts.every((part) => part.disconnected.has(table)));
  return {
    ...first,
    masked: uniteMaskCounts(parts),
    breaches: parts.flatMap((part) => part.breaches ?? []),
    links: uniteLinks(parts),
    tables,
    roots: [],
    conditionalChildren: new Map(),
    noRootMatched: parts.every((part) => part.noRootMatched),
    disconnected: new Set(disconnected),
    remarks: new Map(parts.flatMap((part) => [...part.remarks])),
  };
}
