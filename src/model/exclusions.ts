import { globToRegExp } from '../util/glob.js';
import type { ConnectOptions } from './endpoint.js';

/** A source or a destination is opened with these options, so that it can keep away from what the config excludes. */
export interface OpenOptions extends ConnectOptions {
  /** These are the names and globs of `excluded_schemas`. */
  excludedSchemas?: string[];
  /** These are the names and globs of `excluded_tables`. */
  excludedTables?: string[];
}

/** Returns a test of whether `excluded_schemas` covers a schema. Letter case is ignored, as in every glob. */
export function excludedSchemaTest(patterns: readonly string[] = []): (schema: string) => boolean {
  const globs = patterns.map(globToRegExp);
  return (schema) => globs.some((glob) => glob.test(schema));
}
