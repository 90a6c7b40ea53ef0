import { ConfigError } from '../../model/errors.js';
import { outputFileOf } from '../common-flags.js';
import type { Invocation } from '../invocation.js';
import { invoke } from '../invoke.js';
import { CHAIN_COMMANDS, type ChainCommand, type ChainCommandName } from './chain-commands.js';
import type { ChainFlags } from './chain-flags.js';

type Handler = ChainCommand['handler'];

function loadHandler(options: { merging?: boolean; first?: 'clear' | 'flush' }): Handler {
  return async (invocation, run) => (await import('./load.js')).runLoad(invocation, options, run);
}

/** Returns what a chain runs, in order. A chain without commands extracts and loads. */
function handlersOf(names: ChainCommandName[], flags: ChainFlags): Handler[] {
  if (names.length === 0) return [loadHandler({})];
  const handlers: Handler[] = [];
  const remaining = [...names];
  for (let name = remaining.shift(); name !== undefined; name = remaining.shift()) {
    const purge = name === 'flush' && flags.withCache ? [CHAIN_COMMANDS.purgecache.handler] : [];
    if ((name === 'clear' || name === 'flush') && remaining[0] === 'load') {
      // A clear or flush and the load after it are one all-or-nothing write.
      remaining.shift();
      handlers.push(...purge, loadHandler({ merging: true, first: name }));
    } else {
      handlers.push(CHAIN_COMMANDS[name].handler, ...purge);
    }
  }
  return handlers;
}

/** Claims the dumps' output before the first command runs, so that a chain does not stop halfway over it. */
function claimDumpOutput(invocation: Invocation<ChainFlags>, dumpCount: number): void {
  const { flags } = invocation;
  if (flags.output && dumpCount !== 1) throw new ConfigError('-o: takes the output of exactly one dump command.');
  if (dumpCount > 0) invocation.claimOutput(outputFileOf(flags));
}

/** Runs the commands from left to right, each in a run of its own. */
export function runChain(names: ChainCommandName[], flags: ChainFlags): Promise<void> {
  const dumpCount = names.filter((name) => CHAIN_COMMANDS[name].isDump).length;
  return invoke(flags, { dataOnStdout: dumpCount > 0 && !flags.output }, async (invocation) => {
    claimDumpOutput(invocation, dumpCount);
    for (const handler of handlersOf(names, flags)) {
      await invocation.perform((run) => handler(invocation, run));
    }
  });
}
