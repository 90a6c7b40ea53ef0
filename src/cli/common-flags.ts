import { type Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_CHOICES, engineNamed } from '../config/engine-names.js';
import { expandHome } from '../config/expand-home.js';
import type { JobFlags } from '../config/job-flags.js';
import { CHILD_ROWS } from '../model/job.js';
import type { EngineName } from '../model/schema.js';

/** Every command takes these flags, before or after its name. */
export interface CommonFlags extends JobFlags {
  config?: string;
  stdin?: boolean;
  forceYes?: boolean;
  interactive?: boolean;
  verbose?: boolean;
  quiet?: boolean;
  debug?: boolean;
  report?: string;
}

/** Collects the values of a flag that may be given more than once. */
export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Returns the file that `-o` names, or undefined for standard output, which `-o -` names too. */
export function outputFileOf({ output }: { output?: string }): string | undefined {
  return output === '-' ? undefined : output;
}

function parseDialect(name: string): EngineName {
  const engine = engineNamed(name);
  if (!engine) throw new InvalidArgumentError(`Use ${ENGINE_CHOICES}. Oracle and SQL Server are not supported.`);
  return engine;
}

export function dialectOption(description: string): Option {
  return new Option('--dialect <engine>', `${ENGINE_CHOICES}; ${description}`).argParser(parseDialect);
}

/** Ends a command's `--help` with some command lines. */
export function addExamples(command: Command, ...examples: string[]): void {
  const title = examples.length > 1 ? 'Examples' : 'Example';
  const lines = examples.map((line) => `  ${line}`);
  command.addHelpText('after', `\n${title}:\n${lines.join('\n')}`);
}

export function addCommonFlags(program: Command): void {
  program
    .option('-c, --config <file>', 'the config (default: config.json, dbcut.yml or dbcut.yaml)', expandHome)
    .addOption(new Option('--stdin', 'read the config from standard input').conflicts('config'))
    .option('--source <url>', "a URL, a SQLite file or a connection's name, in place of the config's")
    .option('--destination <url>', 'likewise for the destination')
    .option('--row <table.column:value>', "start from these rows, not from the config's roots (repeatable)", repeatable)
    .option('--percent <table:n>', "start from n% of a table, not from the config's roots (repeatable)", repeatable)
    .addOption(new Option('--child-rows <rule>', 'which children come, whatever the config says').choices(CHILD_ROWS))
    .option('--only <tables>', 'only the queries and targets that start from these tables (repeatable)', repeatable)
    .option('-l, --last-only', 'only the last query')
    .option('-i, --interactive', 'ask before each query')
    .option('-y, --force-yes', 'replace, clear or flush the destination without asking')
    .option('--merge', 'add to the destination and keep its rows, whatever on_existing says')
    .option('--no-constraints', 'create no foreign keys')
    .option('--allow-triggers', "let the destination's triggers fire where they cannot be held off")
    .option('--no-cache', 'neither read nor write the cache')
    .option('--force-refresh', 'read the source anew, and rewrite the cache entry')
    .option('--report <file>', 'write a JSON report, on failure too', expandHome)
    .option('-v, --verbose', 'print each query with its time')
    .option('--quiet', 'print only warnings and errors')
    .option('--debug', 'like --verbose, and print the stack trace of an error');
}
