import { statSync } from 'node:fs';
import type { Endpoint, Identity } from '../../model/endpoint.js';
import { ConfigError } from '../../model/errors.js';

export function pathOf(endpoint: Endpoint): string {
  if (endpoint.engine !== 'sqlite') throw new ConfigError(`A SQLite file is needed, not a ${endpoint.engine} server.`);
  return endpoint.path;
}

/** The same through any symlink or hard link. Nothing if there is no such file. */
export function identify(path: string): Identity | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return { databases: [`sqlite:${dev}:${ino}`] };
  } catch {
    return undefined;
  }
}
