import { expectRows, lines } from '../support/cases.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

testWith(['postgres'], 'a table partitioned over other servers becomes local, and no shard is written', async (t) => {
  const shards = [];
  let sql = `CREATE EXTENSION postgres_fdw; CREATE TABLE users (id integer PRIMARY KEY); INSERT INTO users VALUES (1), (2), (3);
    CREATE TABLE orders (id integer NOT NULL, user_id integer) PARTITION BY RANGE (id);
    CREATE TABLE items (order_id integer); INSERT INTO items VALUES (1), (2), (11), (12);`;
  for (const start of [0, 10]) {
    const rows = `INSERT INTO orders VALUES (${start + 1}, 1), (${start + 2}, 2)`;
    const shard = await createDatabase(t, 'postgres', `CREATE TABLE orders (id integer, user_id integer); ${rows}`);
    const { hostname, port, username } = new URL(shard.url);
    shards.push(shard);
    sql += `CREATE SERVER s${start} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '${hostname}', port '${port}', dbname '${shard.name}');
      CREATE USER MAPPING FOR CURRENT_USER SERVER s${start} OPTIONS (user '${username}', password 'shard-secret');
      CREATE FOREIGN TABLE orders_${start} PARTITION OF orders FOR VALUES FROM (${start}) TO (${start + 10})
        SERVER s${start} OPTIONS (table_name 'orders');
      ALTER FOREIGN TABLE orders_${start} ALTER user_id OPTIONS (column_name 'user_id');`;
  }
  const pair = await createPair(t, 'postgres', sql);
  const link = (fk_table, column, target_table) => ({
    fk_table,
    fk_columns: [column],
    target_table,
    target_columns: ['id'],
  });
  const config = {
    ...pair,
    initial_targets: [{ table: 'users', where: 'id = 1' }],
    fk_augmentation: [link('orders', 'user_id', 'users'), link('items', 'order_id', 'orders')],
  };
  const { stderr } = await subset(t, config);
  t.regex(stderr, /reach other servers: .*server s0.*user mapping/);
  await expectRows(t, pair.destination, {
    orders: ['1|1', '11|1'],
    items: [1, 11],
    "SELECT count(*) FROM pg_class WHERE relkind = 'f'": [0],
    'SELECT count(*) FROM pg_foreign_server': [0],
  });
  t.notRegex((await subset(t, config, ['dumpsql'])).stdout, /shard-secret/);

  const reversed = await trySubset(t, { ...config, source: pair.destination, destination: pair.source }, ['load']);
  t.regex(reversed.stderr, /orders keeps rows on another server/);
  for (const shard of shards) t.is(await shard.value('SELECT count(*) FROM orders'), '2');
});

testWith(
  ['postgres'],
  'a keyless foreign table gives just its chosen rows, though their positions repeat',
  async (t) => {
    const far = await createDatabase(
      t,
      'postgres',
      `CREATE TABLE events (customer_id integer, at timestamptz) PARTITION BY HASH (at);
    CREATE TABLE events_0 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE events_1 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 1);
    INSERT INTO events SELECT n % 3, timestamptz '2024-01-01' + n % 8 * interval '1 day' FROM generate_series(1, 60) n;`,
    );
    const { hostname, port, username } = new URL(far.url);
    const pair = await createPair(
      t,
      'postgres',
      `CREATE EXTENSION postgres_fdw;
    CREATE SERVER far FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '${hostname}', port '${port}', dbname '${far.name}');
    CREATE USER MAPPING FOR CURRENT_USER SERVER far OPTIONS (user '${username}');
    CREATE FOREIGN TABLE events (customer_id integer, at timestamptz) SERVER far;
    DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET TimeZone = ''Asia/Tokyo''', current_database()); END $$;`,
    );
    await subset(t, {
      ...pair,
      initial_targets: [{ table: 'events', where: 'customer_id = 1 LIMIT 30', percent: 100 }],
    });
    await expectRows(t, pair.destination, { events: await lines(far, 'SELECT * FROM events WHERE customer_id = 1') });
  },
);
