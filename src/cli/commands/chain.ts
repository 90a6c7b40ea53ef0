import { type Command, Option } from 'commander';
import type { EngineName } from '../../model/schema.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { addExamples, type CommonFlags, dialectOption } from '../common-flags.js';

export interface ChainFlags extends CommonFlags {
  output?: string;
  format?: string;
  dialect?: EngineName;
  dataOnly?: boolean;
  nested?: boolean;
  withCache?: boolean;
  estimate?: boolean;
}

const OPTIONS = {
  output: () => new Option('-o, --output <file>', 'write to a file, not to stdout; .gz compresses'),
  format: () => new Option('-f, --format <name>', "sql (the default), json, xml, or one of the config's exporters"),
  dialect: () => dialectOption("the default is the destination's, else the source's"),
  dataOnly: () => new Option('--data-only', 'rows only, for tables that exist'),
  nested: () => new Option('--nested', "DBcut's shape: each root with its related rows inside"),
  flat: () => new Option('--no-nested', 'the flat shape, even for a DBcut file'),
  withCache: () => new Option('--with-cache', 'purge the cache too'),
  estimate: () => new Option('--estimate', 'estimate the rows of large source tables (the default)'),
  exact: () => new Option('--no-estimate', 'count the rows of large source tables too'),
};

/** The commands that can follow one another, as in `subset -y clear load`. */
const COMMANDS = {
  load: {
    does: 'add the subset to the destination, keeping the rows that it has',
    shows: [],
    example: '-y clear load --last-only',
  },
  dumpsql: {
    does: "write a script for the engine's own client",
    shows: ['output', 'dialect', 'dataOnly'],
    example: 'dumpsql --dialect sqlite -o fixture.sql',
  },
  dumpjson: {
    does: 'write the rows as JSON',
    shows: ['output', 'nested', 'flat'],
    example: 'dumpjson --row customers.id:42 -o customer.json',
  },
  dumpxml: {
    does: 'write the rows as a DbUnit flat XML data set',
    shows: ['output'],
    example: 'dumpxml -o dataset.xml',
  },
  dump: {
    does: 'write the rows in a named format',
    shows: ['format', 'output', 'dialect', 'dataOnly', 'nested'],
    example: 'dump --format json --source prod --row accounts.id:1',
  },
  inspect: {
    does: 'compare the row counts of source and destination',
    shows: ['exact'],
    example: 'inspect --no-estimate',
  },
  clear: { does: "delete the destination's rows", shows: [], example: '-y clear load' },
  flush: {
    does: "replace the destination with the source's empty schema",
    shows: ['withCache'],
    example: '-y flush --with-cache',
  },
  purgecache: { does: 'remove all cache entries', shows: [], example: 'purgecache load' },
} satisfies Record<string, { does: string; shows: (keyof typeof OPTIONS)[]; example: string }>;

export type ChainCommand = keyof typeof COMMANDS;

function isChainCommand(name: string): name is ChainCommand {
  return Object.hasOwn(COMMANDS, name);
}

async function start(names: string[], command: Command): Promise<void> {
  const unknown = names.find((name) => !isChainCommand(name));
  if (unknown !== undefined) {
    const known = (command.parent ?? command).commands.map((other) => other.name());
    const reason = known.includes(unknown)
      ? `${unknown} cannot be chained.`
      : `unknown command "${unknown}".${didYouMean(unknown, known)}`;
    command.error(`error: ${reason}`);
  }
  await (await import('./run-chain.js')).runChain(names.filter(isChainCommand), command.optsWithGlobals());
}

/** Adds the bare command and those that chain. A flag counts for the whole chain, wherever it stands. */
export function addChainCommands(program: Command): void {
  for (const [name, { does, shows, example }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(does).usage('[options] [more commands]').allowExcessArguments();
    for (const [key, create] of Object.entries(OPTIONS)) {
      command.addOption(create().hideHelp(!shows.some((shown) => shown === key)));
    }
    addExamples(command, `subset ${example}`).action(() => start([name, ...command.args], command));
  }
  program
    .allowExcessArguments()
    .helpCommand(true)
    .action(() => start(program.args, program));
  addExamples(
    program,
    'subset --config config.json',
    'subset --source postgres://localhost/shop --destination shop.db --row customers.id:42',
  );
}
