/** This folder holds what `subset script` needs to run Buldozer's packages. See docs/script.md. */
import type { Job } from '../../model/job.js';
import type { Source } from '../../model/source.js';
import type { Run } from '../../pipeline/run.js';
import type { ScriptTask } from '../../pipeline/script-task.js';
import { compilePackage } from './compile-package.js';
import { readPackage } from './read-package.js';
import { readDefaults } from './settings.js';

export { chooseSource } from './choose-source.js';

/** Binds a package to a source's schema, and returns a task for each of its scripts. */
export type PackageCompiler = (job: Job, source: Source, run: Run) => Promise<ScriptTask[]>;

/** Reads and checks the package that `--package` names, and its ExtractConfig.xml. It needs no connection. */
export async function readBuldozerPackage(path: string): Promise<PackageCompiler> {
  const scripts = await readPackage(path);
  const defaults = await readDefaults(path);
  return (job, source, run) => compilePackage(scripts, { defaults, job, source, run });
}
