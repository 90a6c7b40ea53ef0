import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ConfigFile } from '../../config/config-file.js';
import { isRecord, valueAt } from '../../config/mistakes.js';
import { parseJson } from '../../config/parse-json.js';
import { readText } from '../../config/read-text.js';
import { ConfigError } from '../../model/errors.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { matching } from '../../util/matching.js';
import type { PackageDefaults } from './package-types.js';
import { descendants, readXml, type Vocabulary } from './read-xml.js';
import {
  BOTH_WAYS,
  BUILD_ATTRIBUTES,
  EXTRACT_ATTRIBUTES,
  flagOf,
  stringsIn,
  toBuildStrategy,
  toExtractStrategy,
  toTable,
  withoutBrackets,
} from './strategies.js';

const VOCABULARY: Vocabulary = {
  GlobalExtractConfiguration: [],
  FieldsToExclude: [],
  UniqueColums: [],
  UniqueColumns: [],
  UniqueColumnsCollection: ['TableName', 'UniqueColumns'],
  DefaultExtractStrategy: EXTRACT_ATTRIBUTES,
  DependencyToExclude: [],
  DefaultSqlBuildStrategy: BUILD_ATTRIBUTES,
  ResultingScriptOptions: ['TargetDatabase', 'Rollback'],
  string: [],
};

/** Looks for a file in the working folder, and then beside the package. */
function findFile(name: string, packagePath = '.'): string | undefined {
  return [name, join(dirname(packagePath), name)].find((path) => existsSync(path));
}

/** Reads ExtractConfig.xml, or returns Buldozer's defaults if there is none. */
export async function readDefaults(packagePath: string): Promise<PackageDefaults> {
  const path = findFile('ExtractConfig.xml', packagePath);
  if (!path) return { excludedFields: [], uniqueColumns: [], extract: BOTH_WAYS, rollback: false };
  return readXml(path, VOCABULARY, (document, mistakes) => {
    const [options] = descendants(document, 'ResultingScriptOptions');
    const target = options?.attributes.TargetDatabase;
    const database = target && withoutBrackets(target);
    // A client reads this name as one of its own commands, where quoting is no safeguard.
    if (database !== undefined && !/^[\p{L}\d_][\p{L}\d_ .$-]*$/u.test(database)) {
      mistakes.push('TargetDatabase may hold only letters, digits, spaces and _ . $ -.');
    }
    const unique = descendants(document, 'UniqueColumnsCollection').map((entry) => toTable(entry, mistakes));
    return {
      excludedFields: stringsIn(document, 'FieldsToExclude').map(withoutBrackets),
      uniqueColumns: unique.filter(({ uniqueColumns }) => uniqueColumns.length > 0),
      extract: toExtractStrategy(descendants(document, 'DefaultExtractStrategy')[0], mistakes) ?? BOTH_WAYS,
      build: toBuildStrategy(descendants(document, 'DefaultSqlBuildStrategy')[0], mistakes),
      database,
      rollback: options !== undefined && (flagOf(options, 'Rollback', mistakes) ?? true),
    };
  });
}

/**
 * Returns the source that `--connectionName` stands for: the name itself if the config's `connections` has it, else a
 * URL from appsettings.json.
 */
export async function namedConnection(name: string, config?: ConfigFile, packagePath?: string): Promise<string> {
  const connections = valueAt(config?.content, ['connections']);
  const configNames = Object.keys(isRecord(connections) ? connections : {});
  if (configNames.includes(name)) return name;
  const path = findFile('appsettings.json', packagePath);
  const strings = path && valueAt(await parseJson(await readText(path), path), ['ConnectionStrings']);
  const entries = Object.entries(isRecord(strings) ? strings : {});
  const [found] = matching(entries, name, ([key]) => [key]);
  if (typeof found?.[1] === 'string') return found[1];
  if (!/^[\w .-]+$/.test(name)) throw new ConfigError('-n: takes the name of a connection. Give a URL with --source.');
  throw new ConfigError(
    `-n: "${name}" is neither in the config's connections nor under ConnectionStrings in appsettings.json.` +
      `${didYouMean(name, [...configNames, ...entries.map(([key]) => key)])} --source takes a URL.`,
  );
}
