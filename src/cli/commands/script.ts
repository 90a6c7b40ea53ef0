import { type Command, Option } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import type { EngineName } from '../../model/schema.js';
import { addExamples, type CommonFlags, dialectOption } from '../common-flags.js';

interface ScriptFlags extends CommonFlags {
  package?: string;
  connectionName?: string;
  serverName?: string;
  database?: string;
  outputFolder: string;
  dialect?: EngineName;
}

async function runScript(flags: ScriptFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { scriptJob } = await import('../../commands/script.js');
  const { chooseSource, readBuldozerPackage } = await import('../../compat/buldozer/index.js');
  await invoke(flags, { dataOnStdout: false }, (invocation) =>
    invocation.perform(async (run) => {
      const compileTasks = flags.package === undefined ? undefined : await readBuldozerPackage(flags.package);
      const source = await chooseSource(flags, () => invocation.configFile());
      const job = await invocation.job(run, { ...flags, source });
      await scriptJob(job, { folder: flags.outputFolder, dialect: flags.dialect, compileTasks }, run);
    }),
  );
}

export function addScriptCommand(program: Command): void {
  const command = program
    .command('script')
    .description('write re-runnable scripts that match rows by natural key')
    .option('-p, --package <file>', "a Buldozer package, in place of the config's roots", expandHome)
    .addOption(
      new Option('-n, --connectionName <name>', "from the config's connections or appsettings.json").conflicts(
        'source',
      ),
    )
    .option('-o, --outputFolder <folder>', 'where the scripts go', expandHome, 'Output')
    .addOption(dialectOption("the default is the source's"))
    // Buldozer has these two. They are accepted so that the refusal can say what to use in their place.
    .addOption(new Option('-s, --serverName <server>').hideHelp())
    .addOption(new Option('-d, --database <name>').hideHelp())
    .action((): Promise<void> => runScript(command.optsWithGlobals()));
  addExamples(command, 'subset script -p package.xml --source postgres://localhost/shop -o scripts');
}
