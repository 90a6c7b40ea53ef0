import { findBinary } from './binaries.js';
import { MYSQL_PROGRAMS, OTHER_MYSQL_PROGRAMS } from './mysql-flavour.js';

export const ENGINES = ['postgres', 'mysql', 'sqlite'];
export const URL_VARIABLES = {
  postgres: 'SUBSET_TEST_POSTGRES_URL',
  mysql: 'SUBSET_TEST_MYSQL_URL',
  'other-mysql': 'SUBSET_TEST_OTHER_MYSQL_URL',
};
export const SAMPLES_VARIABLE = 'SUBSET_TEST_SAMPLES';

const CLIENTS = {
  postgres: ['psql', 'pg_dump'],
  mysql: [MYSQL_PROGRAMS.client, MYSQL_PROGRAMS.dump],
  'other-mysql': [OTHER_MYSQL_PROGRAMS.client, OTHER_MYSQL_PROGRAMS.dump],
  sqlite: ['sqlite3'],
};

/** What this machine lacks for a need, which is an engine, `samples` or a program's name; else undefined. */
export function lacking(need) {
  const variable = need === 'samples' ? SAMPLES_VARIABLE : URL_VARIABLES[need];
  if (variable && !process.env[variable]) return variable;
  if (need === 'samples') return undefined;
  return (CLIENTS[need] ?? [need]).find((program) => !findBinary(program));
}
