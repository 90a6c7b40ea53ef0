import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { asAdmin } from './logins.js';
import { startServer, testOwnServer } from './own-server.js';

/** This server is sure to have room for 200 locks. */
const SMALL = { settings: { max_locks_per_transaction: 20, max_connections: 10 } };
const COLUMNS = Array.from({ length: 30 }, (_, n) => `c${n} int DEFAULT 0 CHECK (c${n} >= 0)`).join(', ');

const tables = (from, to, columns) =>
  Array.from({ length: to - from }, (_, n) => `CREATE TABLE t${from + n} (${columns});`).join('\n');

testOwnServer('postgres', [], 'a schema with more objects than the server has locks is refreshed', async (t) => {
  const server = await startServer(t, 'postgres', SMALL);
  const children = tables(1, 90, `id serial PRIMARY KEY, parent int UNIQUE REFERENCES t0, note text, ${COLUMNS}`);
  const source = await createDatabase(t, 'postgres', `CREATE TABLE t0 (id int PRIMARY KEY); ${children}`);
  const destination = await createDatabase(t, 'postgres', undefined, { serverUrl: server.url, ordinaryUser: true });
  const config = { source, destination, on_existing: 'replace', ...wholeTables('t0') };
  await source.run('INSERT INTO t0 VALUES (1)');
  await subset(t, config);
  await destination.run('CREATE SCHEMA side; CREATE STATISTICS side.spread ON c0, c1 FROM t1');

  await source.run('INSERT INTO t0 VALUES (2); INSERT INTO t89 (parent) VALUES (2)');
  const before = await destination.schemaDump();
  await subset(t, { ...config, concurrency: 1 });
  t.deepEqual(await destination.column('SELECT parent FROM t89'), ['2']);
  t.is(await destination.schemaDump(), before);

  await subset(t, { ...config, destination: asAdmin(destination) });
  t.deepEqual(await destination.column("SELECT DISTINCT tableowner FROM pg_tables WHERE schemaname = 'public'"), [
    destination.user,
  ]);

  await source.run(tables(90, 400, 'id int'));
  const { status, stderr } = await trySubset(t, config, ['-v']);
  t.is(status, 1);
  t.regex(stderr, /Set max_locks_per_transaction to 256 there/);
  t.notRegex(stderr, /destination.*CREATE TABLE/);
  await server.restart({ max_locks_per_transaction: 256 });
  await subset(t, config);
  t.is((await destination.tables()).length, 400);
});
