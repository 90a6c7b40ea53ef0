import { loadEngine } from '../../engines/index.js';
import { ConfigError, throwIfAny } from '../../model/errors.js';
import type { Job } from '../../model/job.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { SyncRule } from '../../model/sync.js';
import { compileWith } from '../../pipeline/compile-with.js';
import type { Run } from '../../pipeline/run.js';
import { naturalKeysOf, type ScriptTask } from '../../pipeline/script-task.js';
import { BoundScript } from './bound-script.js';
import type { PackageDefaults, PackageScript } from './package-types.js';
import { scriptWarnings } from './script-warnings.js';

interface CompileOptions {
  defaults: PackageDefaults;
  job: Job;
  source: Source;
  run: Run;
}

async function compileScript(
  script: PackageScript,
  { defaults, job, source, run }: CompileOptions,
): Promise<ScriptTask> {
  const { quoter } = await loadEngine(source.schema.engine);
  const { compiled, bound, naturalKeys, mistakes } = await compileWith(job.rows, source, run, (graph, names) => {
    const naturalKeys = naturalKeysOf(job, names);
    const bound = new BoundScript(script, { defaults, names, quote: quoter.quote });
    const walked = bound.walk(graph);
    // Making each rule once reports its mistakes before any row is read.
    for (const { table } of walked.walk.nodes) bound.rule(table);
    return { ...walked, bound, naturalKeys, mistakes: names.mistakes };
  });
  // The package's `UniqueColumns` win over the config's `natural_keys`.
  const ruleOf = (table: Table): SyncRule => {
    const rule = bound.rule(table);
    return { ...rule, naturalKey: rule.naturalKey ?? naturalKeys.get(table) };
  };
  const frame = { comments: script.comments, database: defaults.database, rollback: defaults.rollback };
  const { fileName } = script;
  const isInsertedByBuldozer = (table: Table): boolean => bound.isInsertedByBuldozer(table);
  const warnings = scriptWarnings({ fileName, defaults, isInsertedByBuldozer }, run);
  return { fileName, frame, compiled, writesParents: false, ruleOf, mistakes, ...warnings };
}

/** Compiles a package's scripts, and reports the mistakes of all of them together. */
export async function compilePackage(scripts: PackageScript[], options: CompileOptions): Promise<ScriptTask[]> {
  const tasks: ScriptTask[] = [];
  const mistakes: string[] = [];
  for (const script of scripts) {
    try {
      tasks.push(await compileScript(script, options));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      mistakes.push(...error.mistakes);
    }
  }
  throwIfAny(mistakes);
  return tasks;
}
