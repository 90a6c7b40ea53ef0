import type { Command } from 'commander';
import { didYouMean } from '../../util/did-you-mean.js';
import { addExamples } from '../common-flags.js';
import { CHAIN_COMMANDS, isChainCommand } from './chain-commands.js';
import { CHAIN_OPTIONS } from './chain-flags.js';

function refuseCommand(name: string, command: Command): never {
  const program = command.parent ?? command;
  const known = program.commands.map((other) => other.name());
  if (known.includes(name)) command.error(`error: ${name} cannot be chained.`);
  command.error(`error: unknown command "${name}".${didYouMean(name, known)}`);
}

async function startChain(names: string[], command: Command): Promise<void> {
  const unknown = names.find((name) => !isChainCommand(name));
  if (unknown !== undefined) refuseCommand(unknown, command);
  const { runChain } = await import('./run-chain.js');
  await runChain(names.filter(isChainCommand), command.optsWithGlobals());
}

/** Adds the bare `subset` command, and those that can be chained. The rest of a chain arrives as arguments. */
export function addChainCommands(program: Command): void {
  for (const [name, { description, shownOptions, example }] of Object.entries(CHAIN_COMMANDS)) {
    const command = program
      .command(name)
      .description(description)
      .usage('[options] [more commands]')
      .allowExcessArguments();
    for (const [key, createOption] of Object.entries(CHAIN_OPTIONS)) {
      const isShown = shownOptions.some((shown) => shown === key);
      command.addOption(createOption().hideHelp(!isShown));
    }
    command.action(() => startChain([name, ...command.args], command));
    addExamples(command, `subset ${example}`);
  }
  program
    .allowExcessArguments()
    .helpCommand(true)
    .action(() => startChain(program.args, program));
  addExamples(
    program,
    'subset --config config.json',
    'subset --source postgres://localhost/shop --destination shop.db --row customers.id:42',
  );
}
