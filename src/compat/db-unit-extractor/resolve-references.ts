import type { Key } from '../../model/keys.js';
import type { Condition } from '../../model/query.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import { Projection } from '../../subset/walk/projection.js';
import type { Workspace } from '../../subset/walk/workspace.js';
import type { BoundEntry, Reference } from './compile-data-set.js';

/** Reads a reference's values from the source itself, as masked ones would match nothing. NULL is left out. */
async function valuesOf({ table, from, every, providers }: Reference, { source, scratch }: Workspace): Promise<KeySet> {
  const projection = new Projection(table, [from]);
  const read = projection.reader([from]);
  const values = new KeySet(scratch);
  let last: Key | undefined;
  for (const root of providers.flatMap(({ node }) => node.roots)) {
    for await (const rows of projection.rows(source, root)) {
      for (const row of rows) {
        last = read(row);
        if (every && last !== undefined) values.add(last);
      }
    }
  }
  if (last !== undefined) values.add(last);
  return values;
}

/** Gives each entry's node its roots: one for each batch of the values that its references stand for. */
export async function resolveReferences(entries: BoundEntry[], workspace: Workspace): Promise<void> {
  for (const { node, where, references } of entries) {
    let alternatives: Condition[][] = [where];
    for (const reference of references) {
      const columns = [reference.column];
      const values = await valuesOf(reference, workspace);
      const batches = [...inBatches(values.sorted(), workspace.source.batchLimit)];
      values.clear();
      const matches = batches.map(
        (keys): Condition => ({ kind: 'keys', columns, from: [reference.from], comparedAs: columns, keys }),
      );
      alternatives = alternatives.flatMap((conditions) => matches.map((match) => [...conditions, match]));
    }
    node.roots = alternatives.map((conditions) => ({ where: conditions, order: [{ kind: 'key', bytewise: true }] }));
  }
}
