import type { Run } from '../../pipeline/run.js';
import type { Invocation } from '../invocation.js';
import type { CHAIN_OPTIONS, ChainFlags } from './chain-flags.js';

export interface ChainCommand {
  description: string;
  /** Every command accepts all of the chain's options. Its `--help` lists only these. */
  shownOptions: (keyof typeof CHAIN_OPTIONS)[];
  example: string;
  /** The command writes its data to `-o`, or else to standard output. */
  isDump?: boolean;
  /** Runs the command. It imports its code only when it is called, which keeps start-up quick. */
  handler(invocation: Invocation<ChainFlags>, run: Run): Promise<void>;
}

const COMMANDS = {
  load: {
    description: "merge the subset into the destination; the config's on_existing wins, unless you pass --merge",
    shownOptions: [],
    example: '-y clear load --last-only',
    handler: async (invocation, run) => (await import('./load.js')).runLoad(invocation, { merging: true }, run),
  },
  dumpsql: {
    description: "write a script for the engine's own client",
    shownOptions: ['output', 'dialect', 'dataOnly'],
    example: 'dumpsql --dialect sqlite -o fixture.sql',
    isDump: true,
    handler: async (invocation, run) => (await import('./dump.js')).runDump(invocation, 'sql', run),
  },
  dumpjson: {
    description: 'write the rows as JSON',
    shownOptions: ['output', 'nested', 'flat'],
    example: 'dumpjson --row customers.id:42 -o customer.json',
    isDump: true,
    handler: async (invocation, run) => (await import('./dump.js')).runDump(invocation, 'json', run),
  },
  dumpxml: {
    description: 'write the rows as a DbUnit flat XML data set',
    shownOptions: ['output'],
    example: 'dumpxml -o dataset.xml',
    isDump: true,
    handler: async (invocation, run) => (await import('./dump.js')).runDump(invocation, 'xml', run),
  },
  dump: {
    description: 'write the rows in a named format',
    shownOptions: ['format', 'output', 'dialect', 'dataOnly', 'nested'],
    example: 'dump --format json --source prod --row accounts.id:1',
    isDump: true,
    handler: async (invocation, run) =>
      (await import('./dump.js')).runDump(invocation, invocation.flags.format ?? 'sql', run),
  },
  inspect: {
    description: 'compare the row counts of source and destination',
    shownOptions: ['exact'],
    example: 'inspect --no-estimate',
    handler: async (invocation, run) => (await import('./inspect.js')).runInspect(invocation, run),
  },
  clear: {
    description: "delete the destination's rows",
    shownOptions: [],
    example: '-y clear load',
    handler: async (invocation, run) => (await import('./clear.js')).runClear(invocation, run),
  },
  flush: {
    description: "replace the destination with the source's empty schema",
    shownOptions: ['withCache'],
    example: '-y flush --with-cache',
    handler: async (invocation, run) => (await import('./flush.js')).runFlush(invocation, run),
  },
  purgecache: {
    description: 'remove all cache entries',
    shownOptions: [],
    example: 'purgecache load',
    handler: async (invocation, run) => (await import('./purge-cache.js')).runPurgeCache(invocation, run),
  },
} satisfies Record<string, ChainCommand>;

export type ChainCommandName = keyof typeof COMMANDS;

/** The commands that can follow one another, as in `subset -y clear load`. A new one needs an entry here. */
export const CHAIN_COMMANDS: Record<ChainCommandName, ChainCommand> = COMMANDS;

export function isChainCommand(name: string): name is ChainCommandName {
  return Object.hasOwn(CHAIN_COMMANDS, name);
}
