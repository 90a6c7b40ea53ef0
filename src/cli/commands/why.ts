import type { Command } from 'commander';
import { addExamples, type CommonFlags } from '../common-flags.js';
import { printable } from '../terminal/format-table.js';

async function runWhy(reference: string, flags: CommonFlags): Promise<void> {
  const [{ invoke }, { explainRow }] = await Promise.all([import('../invocation.js'), import('../../commands/why.js')]);
  await invoke(flags, true, (invocation) =>
    invocation.perform(async (run) =>
      invocation.print(printable(await explainRow(await invocation.job(run), reference, run)), run),
    ),
  );
}

export function addWhyCommand(program: Command): void {
  const command = program
    .command('why')
    .description('show the chain of rows from a root to this one, or why it is left out')
    .argument('<table.column:value>', 'the row, by a value that it has in the source')
    .action((reference: string) => runWhy(reference, command.optsWithGlobals()));
  addExamples(command, 'subset why orders.id:1042');
}
