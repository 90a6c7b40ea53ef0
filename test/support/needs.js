import { findBinary } from './binaries.js';
import { MYSQL_PROGRAMS, OTHER_MYSQL_PROGRAMS } from './mysql-flavour.js';

export const ENGINES = ['postgres', 'mysql', 'sqlite'];
export const URL_VARIABLES = {
  postgres: 'SUBSET_TEST_POSTGRES_URL',
  mysql: 'SUBSET_TEST_MYSQL_URL',
  'other-mysql': 'SUBSET_TEST_OTHER_MYSQL_URL',
  citus: 'SUBSET_TEST_CITUS_URL',
  timescale: 'SUBSET_TEST_TIMESCALE_URL',
};
export const SAMPLES_VARIABLE = 'SUBSET_TEST_SAMPLES';

/** No package brings what these variables name, so no machine is required to have it. The values say what is skipped. */
export const OPTIONAL_VARIABLES = {
  [SAMPLES_VARIABLE]: 'the sample databases',
  [URL_VARIABLES.citus]: 'the Citus tests',
  [URL_VARIABLES.timescale]: 'the TimescaleDB tests',
};

const CLIENTS = {
  citus: ['psql'],
  timescale: ['psql'],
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
