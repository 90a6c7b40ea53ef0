import { type Command, InvalidArgumentError, Option } from 'commander';
import type { JobFlags } from '../config/flags.js';
import type { EngineName } from '../model/schema.js';

/** The flags that every command takes, before or after its name. */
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

const DIALECTS: Record<string, EngineName> = {
  postgres: 'postgres',
  postgresql: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  sqlite: 'sqlite',
};

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function dialectOption(description: string): Option {
  return new Option('--dialect <engine>', `postgres, mysql or sqlite; ${description}`).argParser((name) => {
    if (Object.hasOwn(DIALECTS, name.toLowerCase())) return DIALECTS[name.toLowerCase()];
    throw new InvalidArgumentError('Use postgres, mysql or sqlite. Oracle and SQL Server are not supported.');
  });
}

export function addExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    'after',
    `\n${examples.length > 1 ? 'Examples' : 'Example'}:\n${examples.map((line) => `  ${line}`).join('\n')}`,
  );
}

export function addCommonFlags(program: Command): void {
  program
    .option('-c, --config <file>', 'the config (default: config.json, dbcut.yml or dbcut.yaml)')
    .addOption(new Option('--stdin', 'read the config from standard input').conflicts('config'))
    .option('--source <url>', "a URL, a SQLite file or a connection's name, in place of the config's")
    .option('--destination <url>', 'likewise for the destination')
    .option('--row <table.column:value>', "start from these rows, not from the config's roots (repeatable)", repeatable)
    .option('--percent <table:n>', "start from n% of a table, not from the config's roots (repeatable)", repeatable)
    .option('--only <tables>', 'only the queries and targets that start from these tables (repeatable)', repeatable)
    .option('-l, --last-only', 'only the last query')
    .option('-i, --interactive', 'ask before each query')
    .option('-y, --force-yes', 'replace, clear or flush the destination without asking')
    .option('--no-constraints', 'create no foreign keys')
    .option('--allow-triggers', "let the destination's triggers fire where they cannot be held off")
    .option('--no-cache', 'neither read nor write the cache')
    .option('--force-refresh', 'read the source anew, and rewrite the cache entry')
    .option('--report <file>', 'write a JSON report, on failure too')
    .option('-v, --verbose', 'print each query with its time')
    .option('--quiet', 'print only warnings and errors')
    .option('--debug', 'like --verbose, and print the stack trace of an error');
}
