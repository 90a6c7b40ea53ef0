import { expectRows, lines } from '../support/cases.js';
import { createCitusDatabase } from '../support/citus.js';
import { subset } from '../support/cli.js';
import { createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const TENANTS = `CREATE TABLE plans (id integer PRIMARY KEY);
  SELECT create_reference_table('plans');
  CREATE TABLE tenants (id integer PRIMARY KEY, plan_id integer REFERENCES plans);
  SELECT create_distributed_table('tenants', 'id');
  CREATE TABLE orders (tenant_id integer REFERENCES tenants, id bigserial, PRIMARY KEY (tenant_id, id));
  SELECT create_distributed_table('orders', 'tenant_id');
  CREATE TABLE items (tenant_id integer, order_id bigint, id integer, PRIMARY KEY (tenant_id, order_id, id),
    FOREIGN KEY (tenant_id, order_id) REFERENCES orders);
  SELECT create_distributed_table('items', 'tenant_id');
  INSERT INTO plans VALUES (1), (2);
  INSERT INTO tenants SELECT n, n % 2 + 1 FROM generate_series(1, 100) n;
  INSERT INTO orders (tenant_id) SELECT n % 100 + 1 FROM generate_series(1, 24000) n;
  INSERT INTO items SELECT tenant_id, id, n FROM orders, generate_series(1, 2) n;
  ANALYZE;`;
const oneTenant = { initial_targets: [{ table: 'tenants', where: 'id = 7' }] };

testWith(['citus', 'postgres'], 'citus: the copy has plain tables, and shares are of all shards', async (t) => {
  const source = await createCitusDatabase(t, TENANTS);
  const destination = await createDestination(t, 'postgres');
  const { stderr } = await subset(t, { source, destination, ...oneTenant });
  t.regex(stderr, /nodes share no snapshot/);
  t.regex(stderr, /^orders +~24,000 +240 +1\.0%$/m);
  t.notRegex(stderr, /Warning/);
  await expectRows(t, destination, {
    plans: [2],
    orders: await lines(source, 'SELECT * FROM orders WHERE tenant_id = 7'),
    items: await lines(source, 'SELECT * FROM items WHERE tenant_id = 7'),
    'SELECT extname FROM pg_extension': ['plpgsql'],
  });
  t.is((await destination.links()).length, 3);
});

testWith(['citus'], 'citus: a look-up by a link that has the distribution column reaches one shard', async (t) => {
  const source = await createCitusDatabase(t, TENANTS);
  const initial_targets = [{ table: 'orders', where: 'tenant_id = 7', limit: 3 }];
  const { stderr } = await subset(t, { source, initial_targets }, ['-v', 'dumpjson']);
  const [lookUp] = /select .* from ONLY "public"\."items" where .*/.exec(stderr);
  t.regex((await source.column(`EXPLAIN ${lookUp}`)).join('\n'), /Task Count: 1$/m);
});

testWith(['citus', 'postgres'], 'citus: a keyless target gives just its rows, with their duplicates', async (t) => {
  const source = await createCitusDatabase(
    t,
    `CREATE TABLE events (tenant_id integer, at timestamptz, kind text) PARTITION BY RANGE (at);
    CREATE TABLE events_all PARTITION OF events DEFAULT;
    CREATE TABLE archive (LIKE events) USING columnar;
    CREATE TABLE notes (LIKE events);
    SELECT create_distributed_table(name, 'tenant_id') FROM unnest(ARRAY['events', 'archive']) name;
    SELECT create_reference_table('notes');
    INSERT INTO events SELECT n % 20, timestamptz '2024-01-01' + n % 7 * interval '1 day', 'kind ' || n % 3
      FROM generate_series(1, 1000) n;
    INSERT INTO archive SELECT * FROM events;
    INSERT INTO notes SELECT * FROM events;
    DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET TimeZone = ''Asia/Tokyo''', current_database()); END $$;`,
  );
  const destination = await createDestination(t, 'postgres');
  const tables = ['events', 'archive', 'notes'];
  const where = "kind = 'kind 1'";
  await subset(t, { source, destination, initial_targets: tables.map((table) => ({ table, where })) });
  const wanted = await lines(source, `SELECT * FROM events WHERE ${where}`);
  await expectRows(t, destination, { events: wanted, archive: wanted, notes: wanted });

  const limited = [{ table: 'events', where: `${where} AND tenant_id = 1`, limit: 4 }];
  await subset(t, { source, destination, initial_targets: limited, on_existing: 'replace' });
  await expectRows(t, destination, { 'SELECT tenant_id, kind, count(*) FROM events GROUP BY 1, 2': ['1|kind 1|4'] });
});
