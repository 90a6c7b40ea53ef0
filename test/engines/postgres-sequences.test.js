import { expectRows, target } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination, createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);
const ORDERS = 'CREATE TABLE orders (id serial PRIMARY KEY);';
const POSITION = 'SELECT last_value, is_called FROM orders_id_seq';

/** The database's URL for the user of another. */
function reachedAs(database, other) {
  const url = new URL(other.url);
  url.pathname = `/${database.name}`;
  return url.href;
}

for (const [route, fill] of Object.entries(routes)) {
  testPostgres(`sequences that were restarted keep their place, by ${route}`, async (t) => {
    const { source, destination } = await createPair(
      t,
      'postgres',
      `CREATE TABLE orders (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY); INSERT INTO orders DEFAULT VALUES;
       ALTER TABLE orders ALTER id RESTART 70;
       CREATE SEQUENCE "it's down" INCREMENT -5; SELECT setval('"it''s down"', -40, false);
       CREATE SEQUENCE unused START 9;`,
    );
    await fill(t, { source, destination, ...wholeTables('orders') });
    const next = `SELECT nextval('orders_id_seq'), nextval('"it''s down"'), nextval('unused')`;
    await expectRows(t, destination, { [next]: ['70|-40|9'] });
  });

  testPostgres(`a portable schema keeps counters and the rules of keys and links, by ${route}`, async (t) => {
    const source = await createDatabase(t, 'postgres');
    const destination = await createDestination(t, 'postgres');
    const isNew = Number(await source.value('SHOW server_version_num')) >= 150000;
    await source.run(`
      CREATE TABLE shelves (shop int, id serial, mark serial, PRIMARY KEY (shop, id));
      ALTER TABLE shelves ALTER mark DROP NOT NULL;
      CREATE TABLE books (shop int, shelf int, code text UNIQUE ${isNew ? 'NULLS NOT DISTINCT' : ''},
        FOREIGN KEY (shop, shelf) REFERENCES shelves ON DELETE SET NULL ${isNew ? '(shelf)' : ''} ON UPDATE CASCADE);
      CREATE TABLE signs (shop int, shelf int, FOREIGN KEY (shop, shelf) REFERENCES shelves MATCH FULL);
      INSERT INTO shelves (shop) SELECT 1 FROM generate_series(1, 30);`);
    await fill(t, { source, destination, schema: 'portable', ...target('shelves', 'id = 1') });
    const constraints = "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f' ORDER BY 1";
    t.deepEqual(await destination.rows(constraints), await source.rows(constraints));
    const index = "SELECT pg_get_indexdef('books_code_key'::regclass)";
    t.is(await destination.value(index), await source.value(index));
    t.deepEqual(await destination.rows('INSERT INTO shelves (shop) VALUES (1) RETURNING id, mark'), [['31', '31']]);
  });
}

testPostgres('a failed merge leaves sequences as they were, and a good one gives the user fresh ids', async (t) => {
  const source = await createDatabase(t, 'postgres', `${ORDERS} INSERT INTO orders VALUES (500);`);
  const destination = await createDestination(t, 'postgres');
  await destination.run(`${ORDERS} INSERT INTO orders DEFAULT VALUES;`);
  const merge = { source, destination, on_existing: 'merge', on_duplicate: 'ignore', ...wholeTables('orders') };
  const insert = 'INSERT INTO orders DEFAULT VALUES';
  const failed = await trySubset(t, {
    ...merge,
    pre_constraint_sql: [insert],
    post_subset_sql: [insert, 'SELECT 1 / 0'],
  });
  t.regex(failed.stderr, /division by zero/);
  await expectRows(t, destination, { [POSITION]: ['1|t'] });

  await subset(t, { ...merge, post_subset_sql: [insert] });
  await expectRows(t, destination, { orders: [1, 500, 501] });
  await destination.run('ALTER SEQUENCE orders_id_seq RESTART 9000');
  await subset(t, merge);
  await expectRows(t, destination, { [POSITION]: ['9000|f'] });
});

testPostgres("a failed merge puts back another role's sequence", async (t) => {
  const writer = await createDestination(t, 'postgres');
  const source = await createDatabase(t, 'postgres', `${ORDERS} INSERT INTO orders VALUES (500);`);
  const destination = await createDatabase(
    t,
    'postgres',
    `${ORDERS} GRANT ALL ON orders, orders_id_seq TO ${writer.user};`,
  );
  const merge = { source, destination: reachedAs(destination, writer), on_existing: 'merge', ...wholeTables('orders') };
  const failed = await trySubset(t, { ...merge, post_subset_sql: ['SELECT 1 / 0'] });
  t.regex(failed.stderr, /division by zero/);
  await expectRows(t, destination, { [POSITION]: ['1|f'] });
  await subset(t, { ...merge, post_subset_sql: ['INSERT INTO orders DEFAULT VALUES'] });
  await expectRows(t, destination, { orders: [500, 501] });
});

testPostgres('a sequence that cannot be read is named', async (t) => {
  const destination = await createDestination(t, 'postgres');
  const source = await createDatabase(
    t,
    'postgres',
    `${ORDERS} CREATE SEQUENCE batches; INSERT INTO orders VALUES (8); SELECT setval('batches', 4);
     GRANT SELECT ON orders TO ${destination.user}; GRANT USAGE ON batches TO ${destination.user};`,
  );
  const { stderr } = await subset(t, { source: reachedAs(source, destination), destination, ...wholeTables('orders') });
  t.regex(stderr, /cannot be read.*: orders_id_seq\. GRANT SELECT ON SEQUENCE/);
  await expectRows(t, destination, { "SELECT nextval('orders_id_seq'), nextval('batches')": ['9|5'] });
});
