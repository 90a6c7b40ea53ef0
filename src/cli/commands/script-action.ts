import { scriptJob } from '../../commands/script.js';
import { readPackage } from '../../compat/buldozer/read-package.js';
import { namedConnection, readDefaults } from '../../compat/buldozer/settings.js';
import { valueAt } from '../../config/mistakes.js';
import { ConfigError } from '../../model/errors.js';
import { type Invocation, invoke } from '../invocation.js';
import type { ScriptFlags } from './script.js';

const SOURCE_KEYS = ['source', 'databases', 'source_db_connection_info'];

/** A package for which nothing names a source uses Buldozer's default connection. */
async function sourceOf(flags: ScriptFlags, invocation: Invocation): Promise<string | undefined> {
  if (flags.serverName !== undefined || flags.database !== undefined) {
    throw new ConfigError('-s and -d: SQL Server is not supported. Give a URL with --source, or a name with -n.');
  }
  const file = await invocation.configFile();
  const given = flags.source !== undefined || SOURCE_KEYS.some((key) => valueAt(file?.content, [key]));
  const name = flags.connectionName ?? (given || flags.package === undefined ? undefined : 'SourceDB');
  return name === undefined ? flags.source : namedConnection(name, file, flags.package);
}

export function runScript(flags: ScriptFlags): Promise<void> {
  return invoke(flags, false, (invocation) =>
    invocation.perform(async (run) => {
      const { package: path, outputFolder: folder, dialect } = flags;
      const read =
        path === undefined ? undefined : { scripts: await readPackage(path), defaults: await readDefaults(path) };
      const job = await invocation.job(run, { ...flags, source: await sourceOf(flags, invocation) });
      await scriptJob(job, { folder, dialect, package: read }, run);
    }),
  );
}
