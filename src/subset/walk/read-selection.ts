import { rowsOf } from '../../codec/copy-text.js';
import { keyReader } from '../../codec/keys.js';
import type { DirectCopy } from '../../model/extraction.js';
import type { Condition, Ordering } from '../../model/query.js';
import { rowIdOf } from '../../model/schema.js';
import type { Reader } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import type { KeySet } from '../../spill/key-set.js';
import type { Projection } from './projection.js';
import { slicesOf, type TableSelection } from './selection.js';

/** Reads exactly the chosen rows of a table, in the given projection. `narrowing` and `except` leave some of them out. */
export function readSelection(
  chosen: TableSelection,
  projection: Projection,
  source: Reader,
  { ordered = false, narrowing = [], except }: { ordered?: boolean; narrowing?: Condition[]; except?: KeySet } = {},
): { batches(directCopy?: DirectCopy): AsyncGenerator<Batch>; rows(): AsyncGenerator<Row[]> } {
  const order: Ordering[] = ordered ? [{ kind: 'key', bytewise: true }] : [];
  const rowId = rowIdOf(chosen.table);
  const hasDuplicateRows = rowId.some((column) => column.pseudo === 'copy');

  async function* batches(directCopy?: DirectCopy): AsyncGenerator<Batch> {
    for (const { where, rowIds } of slicesOf(chosen, source, { ordered, except })) {
      const query = projection.query({ where: [...where, ...narrowing], order });
      if (!rowIds || !hasDuplicateRows) {
        yield* source.select(query, directCopy);
        continue;
      }
      // Identical rows cannot be told apart in a condition, so all of them come, numbered, and the surplus is dropped.
      const wanted = new Set<unknown>(rowIds);
      const read = keyReader(rowId, [...rowId.keys()]);
      const columns = [...rowId, ...query.columns];
      for await (const batch of source.select({ ...query, columns })) {
        const rows = rowsOf(batch, columns).filter((row) => wanted.has(read(row)));
        yield rows.map((row) => row.slice(rowId.length));
      }
    }
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of batches()) yield rowsOf(batch, projection.columns);
  }

  return { batches, rows };
}
