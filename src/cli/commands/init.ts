import type { Command } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import { addExamples, type CommonFlags } from '../common-flags.js';

interface InitFlags extends CommonFlags {
  output?: string;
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
    .action(() => runInit(command.optsWithGlobals()));
  addExamples(command, 'subset init --source postgres://localhost/shop');
}
