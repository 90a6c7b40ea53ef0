import type { Masking } from '../mask/index.js';
import { throwIfAny } from '../model/errors.js';
import type { RowSettings } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Tree, Walk } from '../model/walk.js';
import { reflect } from '../reflect/graph.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { checkUserSql } from '../subset/compile/check-user-sql.js';
import { compileWalk } from '../subset/compile/compile-walk.js';
import type { Run } from './run.js';

/** Row settings bound to one schema. */
export interface Compiled {
  settings: RowSettings;
  walk: Walk;
  /** One for each query. */
  trees: Tree[];
  masking?: Masking;
}

export function masks({ mask }: RowSettings): boolean {
  return mask.rules.length > 0 || mask.strict;
}

/**
 * Checks every name, rule and piece of SQL, and reports all mistakes together. With only a schema, as the cache gives
 * one, there is no SQL to check and nothing to mask. A front end with a walk of its own passes `toWalk`.
 */
export async function compile(
  settings: RowSettings,
  from: Source | Schema,
  run: Run,
  toWalk: typeof compileWalk = compileWalk,
): Promise<Compiled> {
  const [schema, source] = 'schema' in from ? [from.schema, from] : [from];
  const names = new NameResolver(schema, (message) => run.warn(message));
  const graph = await reflect(settings, names, run);
  const { walk, trees } = toWalk(settings, graph, names);
  const masked = source && masks(settings);
  const masking = masked
    ? await (await import('../mask/index.js')).planMasking(settings.mask, walk, names, run)
    : undefined;
  throwIfAny([...names.mistakes, ...(source ? await checkUserSql(walk, source) : [])]);
  return { settings, walk, trees, masking };
}
