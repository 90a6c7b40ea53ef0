import { Option } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import type { EngineName } from '../../model/schema.js';
import { type CommonFlags, dialectOption } from '../common-flags.js';

/** The flags of the commands that can be chained. A flag counts for the whole chain, wherever it stands. */
export interface ChainFlags extends CommonFlags {
  output?: string;
  format?: string;
  dialect?: EngineName;
  dataOnly?: boolean;
  nested?: boolean;
  withCache?: boolean;
  estimate?: boolean;
}

/** Each command needs option objects of its own, so these are factories. */
export const CHAIN_OPTIONS = {
  output: () =>
    new Option('-o, --output <file>', 'write to a file, not to stdout; .gz compresses').argParser(expandHome),
  format: () => new Option('-f, --format <name>', "sql (the default), json, xml, or one of the config's exporters"),
  dialect: () => dialectOption("the default is the destination's, else the source's"),
  dataOnly: () => new Option('--data-only', 'rows only, for tables that exist'),
  nested: () => new Option('--nested', "DBcut's shape: each root with its related rows inside"),
  flat: () => new Option('--no-nested', 'the flat shape, even for a DBcut file'),
  withCache: () => new Option('--with-cache', 'purge the cache too'),
  estimate: () => new Option('--estimate', 'estimate the rows of large source tables (the default)'),
  exact: () => new Option('--no-estimate', 'count the rows of large source tables too'),
};
