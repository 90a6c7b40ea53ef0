import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ServerEndpoint } from '../model/endpoint.js';
import { FILE_OPTIONS } from './url.js';

const FILE_VARIABLES = ['PGSSLROOTCERT', 'PGSSLCERT', 'PGSSLKEY', 'PGPASSFILE'];
const IN_HOME = ['.pgpass', '.postgresql/root.crt', '.postgresql/postgresql.crt', '.postgresql/postgresql.key'];

/** The certificates, keys and password files that logging in to a server may read. They need not exist. */
export function loginFilesOf({ options }: ServerEndpoint): string[] {
  const named = FILE_OPTIONS.flatMap((option) => options[option] ?? []);
  const fromEnvironment = FILE_VARIABLES.flatMap((variable) => process.env[variable] || []);
  const usual = IN_HOME.map((path) => join(homedir(), path));
  return [...named, ...fromEnvironment, ...usual];
}
