import type { Command } from 'commander';
import { addExamples, type CommonFlags } from '../common-flags.js';

async function runInit(flags: CommonFlags & { output?: string }): Promise<void> {
  const [{ invoke }, { writeStarter }] = await Promise.all([
    import('../invocation.js'),
    import('../../commands/init.js'),
  ]);
  const file = flags.output ?? flags.config ?? 'config.json';
  await invoke(flags, file === '-', (invocation) =>
    invocation.perform((run) => writeStarter(flags, file === '-' ? process.stdout : file, run)),
  );
}

export function addInitCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a starter config for --source')
    .option('-o, --output <file>', 'the file to write, which must not exist (default: config.json)')
    .action(() => runInit(command.optsWithGlobals()));
  addExamples(command, 'subset init --source postgres://localhost/shop');
}
