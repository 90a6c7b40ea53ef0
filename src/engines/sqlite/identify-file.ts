import { statSync } from 'node:fs';
import { type Endpoint, type Identity, isFileEndpoint } from '../../model/endpoint.js';
import { ConfigError } from '../../model/errors.js';

export function pathOf(endpoint: Endpoint): string {
  if (!isFileEndpoint(endpoint)) throw new ConfigError(`A SQLite file is needed, not a ${endpoint.engine} server.`);
  return endpoint.path;
}

/** Identifies a file, the same through any symlink or hard link. Returns undefined if the file is missing. */
export function identify(path: string): Identity | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return { databases: [`sqlite:${dev}:${ino}`] };
  } catch {
    return undefined;
  }
}
