import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Key } from '../model/keys.js';
import { withKeys } from '../model/query.js';
import { rowIdOf, type Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Row } from '../model/values.js';
import { tablesReached } from '../model/walk.js';
import { tableReader } from '../subset/read/build-extraction.js';
import type { Audit } from '../subset/walk/audit-links.js';
import type { Selection } from '../subset/walk/selection.js';
import type { Compiled } from './compile.js';

interface Walked {
  compiled: Compiled;
  source: Source;
  selection: Selection;
  audit: Audit;
  extraction: Extraction;
}

/** Returns a function that names a row by its masked values, so that a message shows none that a dump would hide. */
export function rowNamer(
  { compiled: { masking, walk }, source, selection, audit, extraction }: Walked,
  describe: (data: TableData, row: Row) => string,
): (row: { table: Table; rowId: Key }) => Promise<string> {
  const reached = tablesReached(walk);
  const dataOf = tableReader(selection, audit, masking?.flags ?? []);
  return async ({ table, rowId }) => {
    // The masks need not cover a table that no run would copy.
    if (masking && !reached.has(table)) return `A row of ${table.id}`;
    const where = [withKeys(rowIdOf(table), [rowId])];
    const unmasked = dataOf(table, (projection) => source.select(projection.query({ where, limit: 1 })));
    const [data] = masking?.apply({ ...extraction, links: audit.links, tables: [unmasked] }).tables ?? [unmasked];
    let key = '';
    for await (const [values] of rowBatches(data)) key = describe(data, values);
    return `${table.id} (${key})`;
  };
}
