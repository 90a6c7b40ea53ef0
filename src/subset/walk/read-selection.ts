import { rowsOf } from '../../codec/copy-text.js';
import { keyReader } from '../../codec/keys.js';
import type { Shortcut } from '../../model/extraction.js';
import type { Condition, Ordering } from '../../model/query.js';
import { addressOf } from '../../model/schema.js';
import type { Reader } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import type { KeySet } from '../../spill/key-set.js';
import type { Projection } from './projection.js';
import { type Chosen, slicesOf } from './selection.js';

/** Reads exactly the chosen rows of a table, in the given projection. `narrowing` and `except` leave some of them out. */
export function readChosen(
  chosen: Chosen,
  projection: Projection,
  source: Reader,
  { ordered = false, narrowing = [], except }: { ordered?: boolean; narrowing?: Condition[]; except?: KeySet } = {},
): { batches(shortcut?: Shortcut): AsyncGenerator<Batch>; rows(): AsyncGenerator<Row[]> } {
  const order: Ordering[] = ordered ? [{ kind: 'key', bytewise: true }] : [];
  const address = addressOf(chosen.table);
  const twinsMatch = address.some((column) => column.pseudo === 'copy');

  async function* batches(shortcut?: Shortcut): AsyncGenerator<Batch> {
    for (const { where, addresses } of slicesOf(chosen, source, ordered, except)) {
      const query = projection.query({ where: [...where, ...narrowing], order });
      if (!addresses || !twinsMatch) {
        yield* source.select(query, shortcut);
        continue;
      }
      // Identical rows cannot be told apart in a condition, so all of them come, numbered, and the surplus is dropped.
      const wanted = new Set<unknown>(addresses);
      const read = keyReader(address, [...address.keys()]);
      const columns = [...address, ...query.columns];
      for await (const batch of source.select({ ...query, columns })) {
        const rows = rowsOf(batch, columns).filter((row) => wanted.has(read(row)));
        yield rows.map((row) => row.slice(address.length));
      }
    }
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of batches()) yield rowsOf(batch, projection.columns);
  }

  return { batches, rows };
}
