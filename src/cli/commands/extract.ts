import { type Command, InvalidArgumentError, Option } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import { addExamples, type CommonFlags, repeatable } from '../common-flags.js';

interface ExtractFlags extends CommonFlags {
  schema: string;
  dataSourceName?: string;
  references?: string[];
  outputType?: string[];
  formattedOutput?: boolean;
  directory: string;
}

const OUTPUT_TYPES = ['console', 'xml', 'sql'];

function parseOutputTypes(text: string, earlier: string[] = []): string[] {
  const types = text.toLowerCase().split(',');
  if (!types.every((type) => OUTPUT_TYPES.includes(type))) throw new InvalidArgumentError('Use console, xml or sql.');
  return [...earlier, ...types];
}

async function runExtract(flags: ExtractFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { extractJob, readDataSet } = await import('../../compat/db-unit-extractor/index.js');
  const { schema: path, outputType: types = OUTPUT_TYPES, formattedOutput: formatted = false, directory } = flags;
  await invoke(flags, { dataOnStdout: types.includes('console') }, (invocation) =>
    invocation.perform(async (run) => {
      const entries = await readDataSet(path, flags.references ?? []);
      const job = await invocation.job(run, { ...flags, source: flags.dataSourceName ?? flags.source });
      await extractJob(job, { path, entries, types, formatted, directory, console: process.stdout }, run);
    }),
  );
}

export function addExtractCommand(program: Command): void {
  const command = program
    .command('extract')
    .description('write the data set that a db-unit-extractor file describes')
    .requiredOption('-s, --schema <file>', 'the YAML file', expandHome)
    .option('-n, --data-source-name <url>', 'the same as --source')
    .option('-r, --references <name=value>', 'a parameter of the file (repeatable)', repeatable)
    .option('-t, --output-type <type>', 'console, xml or sql (repeatable; default: all three)', parseOutputTypes)
    .option('-f, --formatted-output', 'indent the XML and the SQL')
    .option('-d, --directory <folder>', 'where the files go', expandHome, '.')
    // These are accepted so that existing command lines run. The config's `concurrency` bounds the connections.
    .addOption(new Option('--max-open-conn <n>').hideHelp())
    .addOption(new Option('--max-idle-conn <n>').hideHelp())
    .action((): Promise<void> => runExtract(command.optsWithGlobals()));
  addExamples(command, 'subset extract -s owner.yml -n postgres://localhost/clinic -r owner_id=42 -t xml -f');
}
