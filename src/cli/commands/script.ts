import { type Command, Option } from 'commander';
import type { EngineName } from '../../model/schema.js';
import { addExamples, type CommonFlags, dialectOption } from '../common-flags.js';

export interface ScriptFlags extends CommonFlags {
  package?: string;
  connectionName?: string;
  serverName?: string;
  database?: string;
  outputFolder: string;
  dialect?: EngineName;
}

export function addScriptCommand(program: Command): void {
  const command = program
    .command('script')
    .description('write re-runnable scripts that match rows by natural key')
    .option('-p, --package <file>', "a Buldozer package, in place of the config's roots")
    .addOption(
      new Option('-n, --connectionName <name>', "from the config's connections or appsettings.json").conflicts(
        'source',
      ),
    )
    .option('-o, --outputFolder <folder>', 'where the scripts go', 'Output')
    .addOption(dialectOption("the default is the source's"))
    .addOption(new Option('-s, --serverName <server>').hideHelp())
    .addOption(new Option('-d, --database <name>').hideHelp())
    .action(async (): Promise<void> => (await import('./script-action.js')).runScript(command.optsWithGlobals()));
  addExamples(command, 'subset script -p package.xml --source postgres://localhost/shop -o scripts');
}
