import type { Masking } from '../mask/index.js';
import { throwIfAny } from '../model/errors.js';
import type { RowSettings } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Tree, Walk } from '../model/walk.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { reflect } from '../reflect/reflect.js';
import { checkRights } from '../subset/compile/check-rights.js';
import { checkUserSql } from '../subset/compile/check-user-sql.js';
import { compileWalk } from '../subset/compile/compile-walk.js';
import type { Run } from './run.js';

/** These are a job's row settings, bound to one schema. */
export interface Compiled {
  settings: RowSettings;
  walk: Walk;
  /** Each of `queries` has one tree. */
  trees: Tree[];
  masking?: Masking;
}

/** Tells whether the job needs the mask stage. */
export function masks({ mask }: RowSettings): boolean {
  return mask.rules.length > 0 || mask.strict;
}

/**
 * Runs the reflect and compile stages. It checks every name, rule and piece of SQL, and reports all mistakes together.
 * With only a schema, as the cache gives one, there is no SQL to check and nothing to mask. A command that builds its
 * walk from something other than the config passes `toWalk`.
 */
export async function compile(
  settings: RowSettings,
  from: Source | Schema,
  run: Run,
  toWalk: typeof compileWalk = compileWalk,
): Promise<Compiled> {
  const source = 'schema' in from ? from : undefined;
  const schema = 'schema' in from ? from.schema : from;
  const names = new NameResolver(schema, (message) => run.warn(message));
  const graph = await reflect(settings, names, run);
  const { walk, trees } = toWalk(settings, graph, names);
  let masking: Masking | undefined;
  if (source && masks(settings)) {
    const { planMasking } = await import('../mask/index.js');
    masking = await planMasking(settings.mask, { walk, names, context: run, source });
  }
  const mistakes = [...names.mistakes];
  // With a wrong name the walk is not the one that was meant, and may reach other tables.
  if (source && mistakes.length === 0) await checkRights(walk, source);
  if (source) mistakes.push(...(await checkUserSql(walk, source, masking?.flags)));
  throwIfAny(mistakes);
  return { settings, walk, trees, masking };
}
