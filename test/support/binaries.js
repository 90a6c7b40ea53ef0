import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** Debian keeps PostgreSQL's server programs off the PATH, in one folder per version. */
function postgresFolders() {
  const root = '/usr/lib/postgresql';
  const versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(root, version, 'bin'));
}

/** The full path of an installed program, or undefined. */
export function findBinary(name) {
  const folders = [process.env.POSTGRES_PATH, ...process.env.PATH.split(delimiter), '/usr/sbin'];
  // Debian's psql on the PATH is a Perl wrapper that takes longer than most queries.
  folders.splice(1, 0, ...postgresFolders());
  return folders
    .filter(Boolean)
    .map((folder) => resolve(folder, name))
    .find((path) => existsSync(path));
}

export function requireBinary(name) {
  const path = findBinary(name);
  if (!path) throw new Error(`${name} is not installed`);
  return path;
}
