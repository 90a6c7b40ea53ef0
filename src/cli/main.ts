import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf } from '../model/errors.js';
import { addChainCommands } from './commands/chain.js';
import { addExtractCommand } from './commands/extract.js';
import { addInitCommand } from './commands/init.js';
import { addPlanCommand } from './commands/plan.js';
import { addScanCommand } from './commands/scan.js';
import { addScriptCommand } from './commands/script.js';
import { addWhyCommand } from './commands/why.js';
import { addCommonFlags } from './common-flags.js';
import { hidePasswords } from './terminal/hide-passwords.js';

/** Writes help or the version. A reader that has left, as `head` does, is no failure. */
function writeOut(text: string): void {
  process.stdout.once('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    process.stderr.write(`Error: cannot write to standard output: ${messageOf(error)}\n`);
    process.exitCode = 1;
  });
  process.stdout.write(text);
}

function buildProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('subset')
    .description(`${description}.`)
    .version(version, '--version')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut, outputError: (message, write) => write(hidePasswords(message)) })
    .exitOverride();
  addCommonFlags(program);
  addInitCommand(program);
  addPlanCommand(program);
  addWhyCommand(program);
  addScanCommand(program);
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
  // The job must go on, and keep its exit status, if the reader of the log goes away.
  process.stderr.on('error', () => undefined);
  try {
    await buildProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
