import type { ConfigFile } from '../../config/config-file.js';
import { valueAt } from '../../config/mistakes.js';
import { ConfigError } from '../../model/errors.js';
import { namedConnection } from './settings.js';

/** These flags of `subset script` bear on the source. */
export interface SourceFlags {
  source?: string;
  connectionName?: string;
  package?: string;
  serverName?: string;
  database?: string;
}

const SOURCE_KEYS = ['source', 'databases', 'source_db_connection_info'];
const DEFAULT_CONNECTION = 'SourceDB';

/**
 * Returns the value that `--source` has once Buldozer's own flags are applied. A package for which nothing names a
 * source uses Buldozer's default connection.
 */
export async function chooseSource(
  flags: SourceFlags,
  configFile: () => Promise<ConfigFile | undefined>,
): Promise<string | undefined> {
  if (flags.serverName !== undefined || flags.database !== undefined) {
    throw new ConfigError('-s and -d: SQL Server is not supported. Give a URL with --source, or a name with -n.');
  }
  const config = await configFile();
  if (flags.connectionName !== undefined) return namedConnection(flags.connectionName, config, flags.package);
  const hasSource = flags.source !== undefined || SOURCE_KEYS.some((key) => valueAt(config?.content, [key]));
  if (hasSource || flags.package === undefined) return flags.source;
  return namedConnection(DEFAULT_CONNECTION, config, flags.package);
}
