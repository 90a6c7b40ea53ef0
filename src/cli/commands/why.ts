import type { Command } from 'commander';
import { addExamples, type CommonFlags } from '../common-flags.js';
import { printable } from '../terminal/printable.js';

async function runWhy(reference: string, flags: CommonFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { explainRow } = await import('../../commands/why.js');
  await invoke(flags, { dataOnStdout: true }, (invocation) =>
    invocation.perform(async (run) => {
      const job = await invocation.job(run);
      const explanation = await explainRow(job, reference, run);
      await invocation.print(printable(explanation), run);
    }),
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
