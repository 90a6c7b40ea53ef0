import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { addChainCommands } from './commands/chain.js';
import { addExtractCommand } from './commands/extract.js';
import { addInitCommand } from './commands/init.js';
import { addPlanCommand } from './commands/plan.js';
import { addScriptCommand } from './commands/script.js';
import { addWhyCommand } from './commands/why.js';
import { addCommonFlags } from './common-flags.js';
import { hidePasswords } from './terminal/hide-passwords.js';

function buildProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('subset')
    .description(`${description}.`)
    .version(version, '--version')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (message, write) => write(hidePasswords(message)) })
    .exitOverride();
  addCommonFlags(program);
  addInitCommand(program);
  addPlanCommand(program);
  addWhyCommand(program);
  addChainCommands(program);
  addScriptCommand(program);
  addExtractCommand(program);
  return program;
}

/** Runs the command line, and leaves its exit status in `process.exitCode`. */
export async function main(args: string[]): Promise<void> {
  // With memory to spare, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  // Node has `navigator` from version 21 on. Without it, pg loads all of fetch to learn that it is not on Cloudflare.
  if (!('navigator' in globalThis)) {
    Reflect.set(globalThis, 'navigator', { userAgent: `Node.js/${process.versions.node}` });
  }
  try {
    await buildProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
