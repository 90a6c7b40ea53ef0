import { homedir } from 'node:os';
import { join } from 'node:path';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { Connections } from './connections.js';
import { loadEnvironment } from './environment.js';
import type { ConfigFile } from './file.js';
import { type JobFlags, narrow } from './flags.js';
import { toRowSettings } from './rows.js';
import type { ValidConfig } from './shape.js';
import { resolvePath } from './url.js';
import { validate } from './validate.js';

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

export function defaultCacheDirectory(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'db-subset');
}

function toCache({ cache, databases }: ValidConfig, folder: string, flags: JobFlags): Job['cache'] {
  const setting = cache === undefined ? databases !== undefined : cache;
  if (!setting || flags.cache === false) return undefined;
  const { directory, max_age = '12h' } =
    typeof setting === 'object' ? setting : { directory: setting === true ? undefined : setting };
  return {
    directory: directory === undefined ? defaultCacheDirectory() : resolvePath(folder, directory),
    maxAgeSeconds: Number.parseFloat(max_age) * SECONDS[max_age.trim().slice(-1).toLowerCase()],
    refresh: flags.forceRefresh ?? false,
  };
}

/** Builds the job from what is valid in a config. It may be run only if there are no mistakes. */
export async function readJob(
  { content, folder }: ConfigFile,
  flags: JobFlags,
  warn: (message: string) => void,
): Promise<{ job: Job; mistakes: string[] }> {
  const { config, mistakes, warnings } = validate(content);
  for (const warning of warnings) warn(warning);
  const dbcut = config.databases !== undefined;
  const environment = await loadEnvironment(folder, { dbcut, warn });
  const connections = new Connections(config, folder, environment);
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      mistakes.push(...error.mistakes);
      return undefined;
    }
  };

  const { mask_secret } = config;
  const secret =
    mask_secret === undefined ? undefined : attempt(() => environment.expandSecret(mask_secret, 'mask_secret'));
  if (secret === '') mistakes.push('mask_secret: is empty. Give a long random text, or leave the key out.');
  const inFile = toRowSettings(config, secret);
  const rows = attempt(() => narrow(inFile, flags)) ?? inFile;
  const constraints = flags.constraints ?? true;

  const job: Job = {
    source() {
      const endpoint = connections.side('source', flags.source);
      if (!endpoint) throw new ConfigError('source: is missing. Give a database URL in the config or with --source.');
      return endpoint;
    },
    destination: () => connections.side('destination', flags.destination),
    schemaSource: () => (config.schema_source ? connections.named(config.schema_source, 'schema_source') : undefined),
    rows: { ...rows, tolerateDangling: rows.tolerateDangling || !constraints },
    load: {
      schema: config.schema ?? 'copy',
      onExisting: config.on_existing,
      onDuplicate: config.on_duplicate,
      onMisfit: config.on_misfit ?? 'fail',
      allowEmpty: config.allow_empty ?? false,
      allowTriggers: flags.allowTriggers ?? false,
      constraints,
      preConstraintSql: config.pre_constraint_sql ?? [],
      postSubsetSql: config.post_subset_sql ?? [],
    },
    cache: toCache(config, folder, flags),
    concurrency: config.concurrency ?? 4,
    timeoutSeconds: config.timeout ?? 30,
    naturalKeys: config.natural_keys ?? {},
    exporters: config.exporters ?? {},
    dbcut,
    narrowed: rows !== inFile,
  };
  if (!mistakes.some((mistake) => /^(source|databases|connections|db_type)/.test(mistake))) attempt(job.source);
  return { job, mistakes };
}
