import { loadEngine } from '../engines/index.js';
import type { Source } from '../model/engine.js';
import { ConfigError, throwIfAny } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { Names } from '../model/names.js';
import type { PackageDefaults, PackageScript } from '../model/peers.js';
import type { Column, Table } from '../model/schema.js';
import type { SyncFrame, SyncRule } from '../model/sync.js';
import { compileWalk } from '../subset/compile.js';
import { BoundScript } from '../subset/package.js';
import type { Compiled } from './compile.js';
import { compileWith } from './compile-with.js';
import { requireRoots } from './job.js';
import type { Run } from './run.js';

/** One script to write. */
export interface ScriptTask {
  fileName: string;
  frame: SyncFrame;
  compiled: Compiled;
  /** Required parents are written too, and not only looked up. */
  writesParents: boolean;
  ruleOf(table: Table): SyncRule;
  /** Those that `ruleOf` finds after the walk, in tables that only a pattern names. */
  mistakes: string[];
}

function naturalKeysOf({ naturalKeys }: Job, names: Names): Map<Table, Column[] | undefined> {
  const entries = Object.entries(naturalKeys).flatMap(([name, columns]) =>
    [...names.tables([name], 'natural_keys')].map(
      (table) => [table, names.columns(table, columns, `natural_keys.${name}`)] as const,
    ),
  );
  return new Map(entries);
}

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

async function compileScript(
  script: PackageScript,
  defaults: PackageDefaults,
  job: Job,
  source: Source,
  run: Run,
): Promise<ScriptTask> {
  const { speller } = await loadEngine(source.schema.engine);
  const { compiled, ruleOf, mistakes } = await compileWith(job.rows, source, run, (graph, names) => {
    const keys = naturalKeysOf(job, names);
    const bound = new BoundScript(script, defaults, names, speller.quote);
    const walked = bound.walk(graph);
    for (const { table } of walked.walk.stops) bound.rule(table);
    const withKey = (table: Table): SyncRule => {
      const rule = bound.rule(table);
      return { ...rule, naturalKey: rule.naturalKey ?? keys.get(table) };
    };
    return { ...walked, ruleOf: withKey, mistakes: names.mistakes };
  });
  const frame = { comments: script.comments, database: defaults.database, rollback: defaults.rollback };
  return { fileName: script.fileName, frame, compiled, writesParents: false, ruleOf, mistakes };
}

/** Reports the mistakes of all scripts together. */
export async function compilePackage(
  { scripts, defaults }: { scripts: PackageScript[]; defaults: PackageDefaults },
  job: Job,
  source: Source,
  run: Run,
): Promise<ScriptTask[]> {
  const tasks: ScriptTask[] = [];
  const mistakes: string[] = [];
  for (const script of scripts) {
    try {
      tasks.push(await compileScript(script, defaults, job, source, run));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      mistakes.push(...error.mistakes);
    }
  }
  throwIfAny(mistakes);
  return tasks;
}
