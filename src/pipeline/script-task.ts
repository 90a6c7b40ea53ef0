import type { Engine } from '../model/engine.js';
import type { Job } from '../model/job.js';
import type { Column, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { SyncFrame, SyncRule } from '../model/sync.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { compileWalk } from '../subset/compile/compile-walk.js';
import type { Compiled } from './compile.js';
import { compileWith } from './compile-with.js';
import { requireRoots } from './job.js';
import type { Run } from './run.js';

/** A task describes one script to write. */
export interface ScriptTask {
  fileName: string;
  frame: SyncFrame;
  compiled: Compiled;
  /** Required parents are written too, and not only looked up. */
  writesParents: boolean;
  ruleOf(table: Table): SyncRule;
  /** `ruleOf` adds the mistakes that it finds after the walk, in tables that only a pattern names. */
  mistakes: string[];
  /** Warns of parts of `frame` that may surprise. It is called after the walk. */
  warnOfFrame?(to: Engine): void;
  /** Warns of how the script treats the tables that it writes to. */
  warnOfTables?(written: Table[]): void;
}

/** Resolves the config's `natural_keys`. Mistakes go to `names`. */
export function naturalKeysOf({ naturalKeys }: Job, names: NameResolver): Map<Table, Column[] | undefined> {
  const keys = new Map<Table, Column[] | undefined>();
  for (const [name, columns] of Object.entries(naturalKeys)) {
    for (const table of names.tables([name], 'natural_keys')) {
      keys.set(table, names.columns(table, columns, `natural_keys.${name}`));
    }
  }
  return keys;
}

/** Makes the one script of a job that has no package, from the config's own roots. */
export async function compileConfigScript(job: Job, source: Source, run: Run): Promise<ScriptTask> {
  requireRoots(job);
  const { compiled, keys } = await compileWith(job.rows, source, run, (graph, names) => ({
    ...compileWalk(job.rows, graph, names),
    keys: naturalKeysOf(job, names),
  }));
  const options = { keepsIds: false, mustExist: false, readOnly: false, deletesFirst: false };
  const ruleOf = (table: Table): SyncRule => ({ ...options, naturalKey: keys.get(table), skipped: new Set() });
  return { fileName: '001_p_subset.sql', frame: {}, compiled, writesParents: true, ruleOf, mistakes: [] };
}
