import { join } from 'node:path';
import { requireBinary } from '../support/binaries.js';
import { subset, trySubset } from '../support/cli.js';
import { Daemon, freePort } from '../support/daemon.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { until } from './client.js';
import { asAdmin, createReader } from './logins.js';
import { startServer, testOwnServer } from './own-server.js';
import { urlWith } from './relay.js';
import { pausedAt } from './running.js';
import { expectCopy, passDay, REPLACE, rowsOf, SHOP, secondNight } from './shop.js';

/** The same database and login on another port. */
const at = (port, database) =>
  Object.assign(asAdmin(database), { url: urlWith(database.url, { hostname: '127.0.0.1', port }) });

testOwnServer(
  'postgres',
  ['pg_basebackup'],
  'a hot standby is a source, and its primary is no destination',
  async (t) => {
    const primary = await startServer(t, 'postgres');
    const sql = `${SHOP} CREATE SEQUENCE tickets; CREATE UNLOGGED TABLE sessions (id serial PRIMARY KEY);`;
    const original = await createDatabase(t, 'postgres', sql, { serverUrl: primary.url });
    const reader = await createReader(t, original);
    const standby = await startServer(t, 'postgres', {
      standbyOf: primary,
      settings: { max_standby_streaming_delay: 0 },
    });
    const config = {
      source: at(standby.port, reader),
      destination: await createDestination(t, 'postgres'),
      ...REPLACE,
    };
    await subset(t, config);
    await expectCopy(t, config);

    const refused = await trySubset(t, { ...config, destination: original });
    t.is(refused.status, 2);
    t.regex(refused.stderr, /the primary that it follows/);

    const old = await rowsOf(config.destination);
    const run = await pausedAt(t, config, /customers: 2 rows/);
    await original.run("SET synchronous_commit = on; UPDATE orders SET note = 'new'; ALTER TABLE orders ADD paid int");
    await until(
      async () => (await config.source.value("SELECT count(*) FROM pg_attribute WHERE attname = 'paid'")) === '1',
    );
    run.resume();
    const { status, stderr } = await run.ended;
    t.is(status, 1);
    t.regex(stderr, /conflict with recovery.*max_standby_streaming_delay/);
    t.deepEqual(await rowsOf(config.destination), old);
  },
);

const follow = (port) =>
  IS_MARIADB
    ? `CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = ${port}, MASTER_USER = 'root'; START SLAVE`
    : `CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_PORT = ${port}, SOURCE_USER = 'root'; START REPLICA`;

testOwnServer('mysql', [], "a replica's primary is no destination, and a restored backup is one", async (t) => {
  const logging = { log_bin: 'binlog', ...(IS_MARIADB ? {} : { gtid_mode: 'ON', enforce_gtid_consistency: 'ON' }) };
  const [primary, replica] = await Promise.all(
    [1, 2].map((id) => startServer(t, 'mysql', { settings: { ...logging, server_id: id } })),
  );
  const original = await createDatabase(t, 'mysql', SHOP, { serverUrl: primary.url });
  const reader = await createReader(t, original);
  const onReplica = await createDatabase(t, 'mysql', follow(primary.port), { serverUrl: replica.url });
  const arrived = `SELECT count(*) FROM mysql.db WHERE user = '${reader.login}'`;
  await until(async () => (await onReplica.value(arrived)) === '1');

  const settings = { on_existing: 'replace', initial_targets: [{ table: 'orders', where: 'id = 1' }] };
  for (const login of [reader, original]) {
    const { status, stderr } = await trySubset(t, {
      source: at(replica.port, login),
      destination: original,
      ...settings,
    });
    t.is(status, 2, stderr);
    t.regex(stderr, /the primary that it follows/);
  }
  t.is(await original.value('SELECT count(*) FROM orders'), '2');

  const elsewhere = await createDatabase(t, 'mysql');
  const restored = new elsewhere.constructor(elsewhere.serverUrl, original.name, false);
  t.teardown(() => restored.drop());
  await restored.create();
  await restored.run(SHOP);
  await subset(t, { source: at(replica.port, reader), destination: restored, ...settings });
  t.is(await restored.value('SELECT count(*) FROM orders'), '1');
});

/** In transaction mode, with one server connection for each database, which every client therefore shares. */
async function startPgbouncer(t, databases) {
  const daemon = new Daemon('pgbouncer', 'SIGKILL');
  t.teardown(() => daemon.remove());
  const port = await freePort();
  const entries = databases.map(({ name, url }) => {
    const { hostname, port, username, password } = new URL(url);
    return `${name} = host=${hostname} port=${port || 5432} user=${username} ${password && `password=${password}`}`;
  });
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'any',
    pool_mode: 'transaction',
    default_pool_size: 1,
  };
  const lines = ['[databases]', ...entries, '[pgbouncer]', ...Object.entries(settings).map((pair) => pair.join(' = '))];
  daemon.writeFiles({ 'pgbouncer.ini': `${lines.join('\n')}\n` });
  const probe = () => daemon.run(requireBinary('pg_isready'), ['-h', '127.0.0.1', '-p', `${port}`]);
  await daemon.start(requireBinary('pgbouncer'), [join(daemon.directory, 'pgbouncer.ini')], probe);
  return databases.map((database) => at(port, database));
}

/** The plain `load`, as PgBouncer refuses the settings that the tests' client starts with. */
const sessionOf = (database) =>
  database.load(`SELECT name, setting FROM pg_settings WHERE name !~ '^plpgsql' ORDER BY name;
    SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory';
    SELECT count(*) FROM pg_class WHERE relnamespace = pg_my_temp_schema();`);

testWith(
  ['postgres', 'pgbouncer'],
  'postgres: PgBouncer serves both sides, and its other clients notice nothing',
  async (t) => {
    const direct = await secondNight(t, 'postgres');
    const pooled = await startPgbouncer(t, [direct.source, direct.destination]);
    const config = { source: pooled[0], destination: pooled[1], ...REPLACE, post_subset_sql: ['SELECT 1'] };
    const sessions = () => Promise.all(pooled.map(sessionOf));
    const before = await sessions();

    const { status, stderr } = await trySubset(t, config);
    t.is(status, 2);
    t.regex(stderr, /schema_source: is missing.*pooler/);
    const ways = [
      { schema_source: direct.source },
      { schema: 'portable' },
      { schema: 'existing', on_existing: 'merge', on_duplicate: 'override' },
    ];
    for (const [turn, settings] of ways.entries()) {
      await passDay(direct.source, `day ${turn}`);
      await subset(t, { ...config, ...settings });
      await expectCopy(t, direct);
      t.deepEqual(await sessions(), before);
    }
  },
);
