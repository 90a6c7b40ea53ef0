import { compareKeys } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';
import type { Condition } from '../../model/query.js';
import type { Source } from '../../model/source.js';
import { inBatches } from '../../spill/key-set.js';
import { Projection } from '../../subset/walk/projection.js';
import type { BoundEntry, Reference } from './compile-data-set.js';

/** Reads a reference's values from the source itself, as masked ones would match nothing. NULL is left out. */
async function valuesOf({ table, from, every, providers }: Reference, source: Source): Promise<Key[]> {
  const projection = new Projection(table, [from]);
  const read = projection.reader([from]);
  const values = new Set<Key | undefined>();
  for (const root of providers.flatMap(({ node }) => node.roots)) {
    for await (const rows of projection.rows(source, root)) {
      for (const row of rows) {
        if (!every) values.clear();
        values.add(read(row));
      }
    }
  }
  return [...values].filter((value) => value !== undefined).sort(compareKeys);
}

/** Gives each entry's node its roots: one for each batch of the values that its references stand for. */
export async function resolveReferences(entries: BoundEntry[], source: Source): Promise<void> {
  for (const { node, where, references } of entries) {
    let alternatives: Condition[][] = [where];
    for (const reference of references) {
      const columns = [reference.column];
      const batches = [...inBatches(await valuesOf(reference, source), source.batchLimit)];
      const matches = batches.map(
        (keys): Condition => ({ kind: 'keys', columns, from: [reference.from], comparedAs: columns, keys }),
      );
      alternatives = alternatives.flatMap((conditions) => matches.map((match) => [...conditions, match]));
    }
    node.roots = alternatives.map((conditions) => ({ where: conditions, order: [{ kind: 'key', bytewise: true }] }));
  }
}
