import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { startServer, testOwnServer } from './own-server.js';

const TABLES = 45;
const COLUMNS = Array.from({ length: 60 }, (_, n) => `c${n} int DEFAULT 0 CHECK (c${n} >= 0)`).join(', ');

testOwnServer('postgres', [], 'a refresh that needs more locks than the server has says how many', async (t) => {
  const server = await startServer(t, 'postgres', { settings: { max_locks_per_transaction: 20, max_connections: 10 } });
  const tables = Array.from({ length: TABLES }, (_, n) => `CREATE TABLE t${n} (id int PRIMARY KEY, ${COLUMNS});`);
  const source = await createDatabase(t, 'postgres', `${tables.join('\n')} INSERT INTO t0 VALUES (1);`);
  const destination = await createDatabase(t, 'postgres', undefined, { serverUrl: server.url });
  const config = { source, destination, on_existing: 'replace', ...wholeTables('t0') };
  await subset(t, config);
  await source.run('INSERT INTO t0 VALUES (2)');
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.regex(stderr, /Set max_locks_per_transaction to 1024 there/);
  t.deepEqual(await destination.column('SELECT id FROM t0'), ['1']);
});
