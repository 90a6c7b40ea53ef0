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
import { scriptWarnings } from './script-warnings.js';
import type { PackageDefaults, PackageScript } from './types.js';

async function compileScript(
  script: PackageScript,
  defaults: PackageDefaults,
  job: Job,
  source: Source,
  run: Run,
): Promise<ScriptTask> {
  const { quoter } = await loadEngine(source.schema.engine);
  const { compiled, ruleOf, mistakes } = await compileWith(job.rows, source, run, (graph, names) => {
    const keys = naturalKeysOf(job, names);
    const bound = new BoundScript(script, defaults, names, quoter.quote);
    const walked = bound.walk(graph);
    for (const { table } of walked.walk.nodes) bound.rule(table);
    const withKey = (table: Table): SyncRule => {
      const rule = bound.rule(table);
      return { ...rule, naturalKey: rule.naturalKey ?? keys.get(table) };
    };
    return { ...walked, ruleOf: withKey, mistakes: names.mistakes };
  });
  const frame = { comments: script.comments, database: defaults.database, rollback: defaults.rollback };
  const { fileName } = script;
  const isInsertedByBuldozer = (table: Table): boolean => Boolean(ruleOf(table).insertedByBuldozer);
  const warnings = scriptWarnings({ fileName, defaults, isInsertedByBuldozer }, run);
  return { fileName, frame, compiled, writesParents: false, ruleOf, mistakes, ...warnings };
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
