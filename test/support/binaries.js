import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** The folder in POSTGRES_PATH may hold other programs too, such as an old sqlite3. */
const POSTGRES_PROGRAM = /^(psql|postgres|initdb|pg_\w+)$/;

/** Debian keeps PostgreSQL's server programs off the PATH, in one folder per version. */
function postgresFolders() {
  const root = '/usr/lib/postgresql';
  const versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(root, version, 'bin'));
}

/** The full path of an installed program, or undefined. */
export function findBinary(name) {
  // Debian's psql on the PATH is a Perl wrapper that takes longer than most queries.
  const preferred = POSTGRES_PROGRAM.test(name) ? [process.env.POSTGRES_PATH, ...postgresFolders()] : [];
  const folders = [...preferred, ...process.env.PATH.split(delimiter), '/usr/sbin'];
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
