import { randomBytes } from 'node:crypto';
import { MysqlDatabase, OtherMysqlDatabase } from './clients/mysql.js';
import { PostgresDatabase } from './clients/postgres.js';
import { SqliteDatabase } from './clients/sqlite.js';
import { URL_VARIABLES } from './needs.js';
import { temporaryFolder } from './process.js';

const SERVER_DATABASES = { postgres: PostgresDatabase, mysql: MysqlDatabase, 'other-mysql': OtherMysqlDatabase };

/**
 * A database that does not exist yet and goes when the test ends; clients/database.js has its methods.
 * With `ordinaryUser` it belongs to a new user who has no other right. `serverUrl` picks a server of the test's own.
 */
export function nameDatabase(t, engine, { ordinaryUser = false, serverUrl } = {}) {
  const name = `subset_test_${randomBytes(6).toString('hex')}`;
  if (engine === 'sqlite') return new SqliteDatabase(temporaryFolder(t), name);
  const database = new SERVER_DATABASES[engine](serverUrl ?? process.env[URL_VARIABLES[engine]], name, ordinaryUser);
  t.teardown(() => database.drop());
  return database;
}

/** A fresh database in which `sql` has run. */
export async function createDatabase(t, engine, sql, options) {
  const database = nameDatabase(t, engine, options);
  await database.create();
  if (sql) await database.run(sql);
  return database;
}

/** An empty database of an ordinary user, since no job may need a superuser. */
export function createDestination(t, engine) {
  return createDatabase(t, engine, undefined, { ordinaryUser: true });
}

/** `{source, destination}`, ready to spread into a config. */
export async function createPair(t, engine, sql, destinationEngine = engine) {
  return { source: await createDatabase(t, engine, sql), destination: await createDestination(t, destinationEngine) };
}

/** SQL that inserts rows with no regard for foreign keys, for cycles and orphans. */
export function unchecked(engine, sql) {
  const switches = {
    postgres: ['SET session_replication_role = replica;', 'RESET session_replication_role;'],
    mysql: ['SET foreign_key_checks = 0;', 'SET foreign_key_checks = 1;'],
    sqlite: ['', ''],
  };
  return switches[engine].join(`\n${sql}\n`);
}
