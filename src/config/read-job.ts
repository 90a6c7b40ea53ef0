import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Endpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import type { Job, RowSettings } from '../model/job.js';
import type { ConfigFile } from './config-file.js';
import type { ValidConfig } from './config-shape.js';
import { Connections } from './connections.js';
import { type Environment, loadEnvironment } from './environment.js';
import { type JobFlags, narrowRows } from './job-flags.js';
import { type Mistake, MistakeList } from './mistakes.js';
import { resolvePath } from './resolve-path.js';
import { toRowSettings } from './row-settings.js';
import { validate } from './validate.js';

const SECONDS_PER_UNIT: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };
const DEFAULT_MAX_AGE = '12h';
const DEFAULT_CONCURRENCY = 4;
const DEFAULT_TIMEOUT_SECONDS = 30;
const SOURCE_KEYS = ['source', 'databases', 'connections', 'db_type'];
const DUMP_FILE_NAME = /\.(sql|json|xml)(\.gz)?$/i;
const SERVER_STRING = /^(?!sqlite|file)[\w+:]+:\/\/|\bdbname\s*=/i;

/** Neither the flags nor the valid part of the config name a source. */
export class MissingSourceError extends ConfigError {}

export function defaultCacheDirectory(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'db-subset');
}

/** Returns `cache` in its long form, or undefined if the cache is off. A DBcut file has it on by default. */
function cacheSettingOf({ cache, databases }: ValidConfig): { directory?: string; max_age?: string } | undefined {
  if (cache === undefined) return databases === undefined ? undefined : {};
  if (cache === null || cache === false) return undefined;
  if (cache === true) return {};
  return typeof cache === 'string' ? { directory: cache } : cache;
}

function toCache(config: ValidConfig, folder: string, flags: JobFlags): Job['cache'] {
  const setting = cacheSettingOf(config);
  if (!setting || flags.cache === false) return undefined;
  const { directory, max_age = DEFAULT_MAX_AGE } = setting;
  const unit = max_age.trim().slice(-1).toLowerCase();
  return {
    directory: directory === undefined ? defaultCacheDirectory() : resolvePath(folder, directory),
    maxAgeSeconds: Number.parseFloat(max_age) * SECONDS_PER_UNIT[unit],
    refresh: flags.forceRefresh ?? false,
  };
}

function toLoadSettings(config: ValidConfig, flags: JobFlags): Job['load'] {
  return {
    schema: config.schema ?? 'copy',
    onExisting: flags.merge ? 'merge' : config.on_existing,
    onDuplicate: config.on_duplicate,
    onMisfit: config.on_misfit ?? 'fail',
    allowEmpty: config.allow_empty ?? false,
    allowTriggers: flags.allowTriggers ?? false,
    constraints: flags.constraints ?? true,
    preConstraintSql: config.pre_constraint_sql ?? [],
    postSubsetSql: config.post_subset_sql ?? [],
  };
}

/** Returns `mask_secret` with its variables filled in. */
function readSecret({ mask_secret }: ValidConfig, environment: Environment): string | undefined {
  if (mask_secret === undefined) return undefined;
  const secret = environment.expandSecret(mask_secret, 'mask_secret');
  if (secret === '') throw new ConfigError('mask_secret: is empty. Give a long random text, or leave the key out.');
  return secret;
}

function requireSource(connections: Connections, flags: JobFlags): Endpoint {
  const endpoint = connections.side('source', flags.source);
  if (endpoint) return endpoint;
  throw new MissingSourceError('source: is missing. Give a database URL in the config or with --source.');
}

/** Whoever gives `--destination out.sql` most likely wants a dump, and would get a SQLite database of that name. */
function warnOfDumpName(config: ValidConfig, flags: JobFlags, warn: (message: string) => void): void {
  const destination = flags.destination ?? config.destination ?? '';
  const [ending] = DUMP_FILE_NAME.exec(destination) ?? [];
  if (ending === undefined || SERVER_STRING.test(destination)) return;
  const setting = flags.destination === undefined ? 'destination' : '--destination';
  warn(
    `${setting}: names a SQLite database, though it ends in ${ending}. ` +
      'To write a dump, use dumpsql, dumpjson or dumpxml with -o FILE.',
  );
}

function warnOfIdleSettings(config: ValidConfig, rows: RowSettings, warn: (message: string) => void): void {
  if (rows.owners && config.child_rows !== 'owned' && rows.childRows !== 'owned') {
    warn('owners: has no effect unless child_rows is "owned".');
  }
  if (rows.outsideParents && rows.targets.length === 0) {
    warn('outside_parents: has no effect without initial_targets, --row or --percent.');
  }
}

/** A longer key counts too, whether it is `source_db_connection_info` or a slip such as `source_url`. */
function concernsSource({ key }: Mistake): boolean {
  return SOURCE_KEYS.some((sourceKey) => key.startsWith(sourceKey));
}

/** Builds the job from what is valid in a config. The job may be run only if there are no mistakes to report. */
export async function readJob(
  { content, folder }: ConfigFile,
  flags: JobFlags,
  warn: (message: string) => void,
): Promise<{ job: Job; mistakes: string[] }> {
  const { config, mistakes: shapeMistakes, warnings } = validate(content);
  for (const warning of warnings) warn(warning);
  warnOfDumpName(config, flags, warn);
  const mistakes = new MistakeList(shapeMistakes);
  const dbcut = config.databases !== undefined;
  const environment = await loadEnvironment(folder, { dbcut, warn });
  const connections = new Connections(config, folder, environment, warn);

  const secret = mistakes.attempt('mask_secret', () => readSecret(config, environment));
  const rowsInFile = toRowSettings(config, secret);
  const rows = mistakes.attempt('flags', () => narrowRows(rowsInFile, flags)) ?? rowsInFile;
  const load = toLoadSettings(config, flags);
  const job: Job = {
    source: () => requireSource(connections, flags),
    destination: () => connections.side('destination', flags.destination),
    schemaSource: () => (config.schema_source ? connections.named(config.schema_source, 'schema_source') : undefined),
    rows: {
      ...rows,
      childRows: flags.childRows ?? rows.childRows,
      tolerateDangling: rows.tolerateDangling || !load.constraints,
    },
    load,
    cache: toCache(config, folder, flags),
    concurrency: config.concurrency ?? DEFAULT_CONCURRENCY,
    timeoutSeconds: config.timeout ?? DEFAULT_TIMEOUT_SECONDS,
    naturalKeys: config.natural_keys ?? {},
    exporters: config.exporters ?? {},
    dbcut,
    narrowed: rows !== rowsInFile,
  };
  warnOfIdleSettings(config, job.rows, warn);
  // A wrong key is left out of the config, so the source would be reported a second time, as missing.
  if (!shapeMistakes.some(concernsSource)) mistakes.attempt('source', job.source);
  return { job, mistakes: mistakes.messages() };
}
