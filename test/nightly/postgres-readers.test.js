import { drawnSchemas, settle, sqlOf, stateOf } from '../engines/postgres-ddl.js';
import { subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { openClient } from './client.js';
import { asAdmin } from './logins.js';
import { heldAt, pausedAt, start } from './running.js';
import { expectCopy, expectRefresh, passDay, REPLACE, rowsOf, SHOP, secondNight } from './shop.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);

/** With so many rows a load commits as it goes, on several connections. */
const VISITS = `CREATE TABLE visits (id int PRIMARY KEY, customer_id int REFERENCES customers, page text);
  INSERT INTO visits SELECT n, 1, 'first' FROM generate_series(1, 50000) n; ANALYZE;`;
const SIZES = { small: SHOP, large: SHOP + VISITS };
const LINKS = { destination: /FOREIGN KEY/, answered: true };
const SWAP = /ROLLBACK TO locking/;

const schemasOf = (database) => database.column("SELECT nspname FROM pg_namespace WHERE nspname ~ '^[^ip]|public'");
const firstValue = async (client, query) => Object.values((await client.run(query)).rows[0])[0];

for (const [size, sql] of Object.entries(SIZES)) {
  testPostgres(`during a ${size} refresh readers get the old rows, and afterwards the new ones`, async (t) => {
    const extras = `CREATE EXTENSION citext; CREATE TYPE tier AS ENUM ('basic'); CREATE DOMAIN mail AS citext;
      ALTER TABLE customers ADD tier tier DEFAULT 'basic', ADD mail mail DEFAULT 'A@b';
      CREATE MATERIALIZED VIEW kept AS SELECT name FROM names; CREATE INDEX ON kept (name);`;
    const config = { ...(await secondNight(t, 'postgres', sql + extras)), ...REPLACE };
    const { source, destination } = config;
    await source.run('REFRESH MATERIALIZED VIEW kept');
    await asAdmin(destination).run(`ALTER SCHEMA public OWNER TO CURRENT_USER; GRANT ALL ON SCHEMA public TO PUBLIC`);
    const [reader, early] = [await openClient(t, destination), await openClient(t, destination)];
    await reader.run("SET lock_timeout = '1ms'");
    await early.run('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
    const prepared = { name: 'one', text: 'SELECT name, tier, mail FROM customers WHERE tier = $1', values: ['basic'] };
    const queries = [prepared, 'SELECT note FROM orders', 'SELECT name FROM names', 'SELECT name FROM kept'];
    const expectAll = async (client, word) => {
      for (const query of queries) t.is(await firstValue(client, query), word, JSON.stringify(query));
    };

    for (const point of [{ destination: /COPY \S*orders/ }, LINKS, { destination: /REFRESH MAT/, answered: true }]) {
      const old = await destination.value('SELECT min(name) FROM customers');
      const word = `${old}.`;
      await passDay(source, word);
      const run = await heldAt(t, config, point);
      await expectAll(reader, old);
      run.resume();
      t.like(await run.ended, { status: 0 });
      await expectAll(reader, word);
    }
    await expectAll(early, 'first...');
    await early.close();
    t.is(await destination.schemaDump(), await source.schemaDump());
  });
}

testPostgres(
  'the swap waits for an open transaction, which like other readers goes on with the old rows',
  async (t) => {
    const config = { ...(await secondNight(t, 'postgres')), ...REPLACE };
    const old = await rowsOf(config.destination);
    const reader = await openClient(t, config.destination);
    await reader.run('BEGIN; SELECT FROM orders');
    const run = await pausedAt(t, config, SWAP);
    t.deepEqual(await rowsOf(config.destination), old);
    t.is(await firstValue(reader, 'SELECT name FROM names'), 'first');
    await reader.run('COMMIT');
    run.resume();
    t.like(await run.ended, { status: 0 });
    await expectCopy(t, config);
  },
);

testPostgres('busy readers in any order of tables get no error, and never rows of both days', async (t) => {
  const config = { ...(await secondNight(t, 'postgres')), ...REPLACE };
  const [names, customers, orders] = ['name FROM names', 'name FROM customers', 'note FROM orders'];
  const seen = new Set();
  let ended = false;
  const read = async (order) => {
    const reader = await openClient(t, config.destination);
    for (let last = false; !last; ) {
      last = ended;
      const results = await reader.run(
        order.map((from) => `SELECT min(word) FROM (SELECT ${from}) t (word);`).join(''),
      );
      seen.add(results.map(({ rows }) => rows[0].min).join());
    }
  };
  const readers = [read([names, orders]), read([orders, customers]), read([customers, names])];
  const result = await start(t, config).ended;
  ended = true;
  await Promise.all(readers);
  t.like(result, { status: 0 });
  t.deepEqual([...seen].sort(), ['first,first', 'next,next']);
});

testPostgres(
  'a large refresh that fails leaves nothing, and what a killed one leaves goes with the next',
  async (t) => {
    const config = { ...(await secondNight(t, 'postgres', SIZES.large)), ...REPLACE };
    const { destination } = config;
    const old = await rowsOf(destination);
    const points = [{ destination: /COPY \S*visits/ }, LINKS, { destination: /SET SCHEMA public/, answered: true }];
    for (const point of points) {
      for (const fault of ['SIGTERM', 'cut', 'SIGKILL']) {
        const run = await heldAt(t, config, point);
        if (fault === 'cut') run.relays.destination.cut();
        else run.child.kill(fault);
        const about = `${fault} at ${point.destination}`;
        // The relay passes on the end of a connection only once it has let go of it.
        if (fault !== 'cut') run.resume();
        t.not((await run.ended).status, 0, about);
        t.deepEqual(await rowsOf(destination), old, about);
        t.is((await schemasOf(destination)).length, fault === 'SIGKILL' ? 2 : 1, about);
      }
    }
    const onward = await createDatabase(t, 'postgres');
    await subset(t, { ...REPLACE, source: destination, destination: onward });
    t.deepEqual(await schemasOf(onward), ['public'], 'What was left is no part of a source.');
    await expectRefresh(t, config);
    t.deepEqual(await schemasOf(destination), ['public']);
  },
);

testPostgres('a staged refresh gives an equal copy of any schema, whatever the settings', async (t) => {
  await forAll(drawnSchemas, { runs: 4, seed: 2 }, async (drawn) => {
    const features = drawn.features.filter((feature) => !['databaseWide', 'operators'].includes(feature));
    const [source, destination] = [await createDatabase(t, 'postgres'), await createDatabase(t, 'postgres')];
    const version = Math.floor((await source.value('SHOW server_version_num')) / 10_000);
    await source.run(sqlOf({ ...drawn, features }, version));
    const config = { source, destination, ...REPLACE, keep_disconnected_tables: true, ...wholeTables('start') };
    await subset(t, config);
    for (const more of [0, 50_000]) {
      await source.run(`INSERT INTO start SELECT generate_series(1, ${more}); ANALYZE start`);
      const expected = await stateOf(source);
      await settle(destination, drawn.destinationSettings);
      const { report } = await subset(t, config);
      const context = `with ${more} rows, of ${JSON.stringify(drawn)}`;
      t.notRegex(report.notices.join(), /Readers/, context);
      t.deepEqual(await stateOf(destination), expected, context);
    }
  });
});
