import { type Command, InvalidArgumentError } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import { addExamples, type CommonFlags, repeatable } from '../common-flags.js';

interface InitFlags extends CommonFlags {
  output?: string;
  root?: string[];
  size?: number;
}

/** Reads a size such as `200MB` or `1.5 GiB` as bytes. A bare number is refused, as it could mean rows or megabytes. */
function parseSize(text: string): number {
  const [, digits, unit = '', binary] = /^(\d+(?:\.\d+)?|\.\d+) ?(?:B|([kMGT])(?:(i)?B)?)$/i.exec(text.trim()) ?? [];
  const bytes = Number(digits) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g', 't'].indexOf(unit.toLowerCase());
  if (!(bytes > 0)) throw new InvalidArgumentError('Give a size above zero with its unit, such as 200MB or 1.5GB.');
  return bytes;
}

async function runInit(flags: InitFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { writeStarter } = await import('../../commands/init.js');
  const file = flags.output ?? flags.config ?? 'config.json';
  const dataOnStdout = file === '-';
  await invoke(flags, { dataOnStdout }, (invocation) =>
    invocation.perform((run) => writeStarter(flags, dataOnStdout ? process.stdout : file, run)),
  );
}

export function addInitCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a starter config for --source')
    .option('-o, --output <file>', 'the file to write, which must not exist (default: config.json)', expandHome)
    .option('--root <table>', 'sample this table, and choose no other root (repeatable)', repeatable)
    .option('--size <size>', 'pick the percent whose copy comes nearest to this much data, such as 200MB', parseSize)
    .action(() => runInit(command.optsWithGlobals()));
  addExamples(
    command,
    'subset init --source postgres://localhost/shop',
    'subset init --source shop.db --root customers --size 200MB',
  );
}
