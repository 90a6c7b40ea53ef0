import { trySubset } from '../support/cli.js';
import { testEngines, testWith } from '../support/engines.js';
import { openClient, untilBlocked } from './client.js';
import { asAdmin } from './logins.js';
import { Relay } from './relay.js';
import { heldAt, pausedAt, start } from './running.js';
import {
  EVERYONE,
  expectCopy,
  expectRefresh,
  firstNight,
  passDay,
  REPLACE,
  rowsOf,
  SERVERS,
  SHOP,
  secondNight,
} from './shop.js';

const IMPATIENT = { timeout: 2 };
const HALF_COPIED = /customers: \d rows/;

testEngines('the result is of one moment, whenever the source is written', async (t, engine) => {
  const config = { ...(await secondNight(t, engine)), ...REPLACE };
  const { source, destination } = config;
  if (engine === 'sqlite') await source.run('PRAGMA journal_mode = WAL');
  // While it is open, SQLite's latest rows are in the WAL file only.
  const writer = await openClient(t, source);
  for (const [turn, point] of [/Choosing rows/, /Copying rows/, HALF_COPIED].entries()) {
    const moment = await rowsOf(source);
    const run = await pausedAt(t, config, point);
    await writer.run(`DELETE FROM orders WHERE id = ${turn + 1}; INSERT INTO customers (id) VALUES (${turn + 3});
      INSERT INTO orders (id, customer_id) VALUES (${turn + 3}, 1);
      UPDATE customers SET name = 'turn ${turn}'; UPDATE orders SET note = 'turn ${turn}'`);
    run.resume();
    t.like(await run.ended, { status: 0 });
    t.deepEqual(await rowsOf(destination), moment, String(point));
  }
});

testWith(['postgres'], 'postgres: a table that is rewritten as the run starts does not come out empty', async (t) => {
  const config = { ...(await secondNight(t, 'postgres')), ...REPLACE };
  const migration = await openClient(t, config.source);
  await migration.run('BEGIN; ALTER TABLE orders ALTER id TYPE bigint');
  const run = start(t, config);
  await untilBlocked(config.source);
  await migration.run('COMMIT');
  t.like(await run.ended, { status: 0 });
  await expectCopy(t, config);
});

testWith(['mysql'], 'mysql: a table that is rebuilt as the run starts is read as it is then', async (t) => {
  const config = { ...(await secondNight(t, 'mysql')), ...REPLACE };
  const run = await heldAt(t, config, { source: /START TRANSACTION/, answered: true });
  await config.source.run("TRUNCATE orders; INSERT INTO orders VALUES (3, 1, 'later')");
  run.resume();
  t.like(await run.ended, { status: 0 });
  await expectCopy(t, config);
});

testWith(['mysql'], 'mysql: a migration that starts after the snapshot waits for the run', async (t) => {
  const config = { ...(await secondNight(t, 'mysql')), ...REPLACE };
  const moment = await rowsOf(config.source);
  const run = await heldAt(t, config, { source: /SHOW CREATE TABLE/ });
  const migration = config.source.run('ALTER TABLE orders MODIFY id bigint; TRUNCATE orders');
  await untilBlocked(config.source);
  run.resume();
  t.like(await run.ended, { status: 0 });
  await migration;
  t.deepEqual(await rowsOf(config.destination), moment);
});

testEngines('of two refreshes, the second gives up after the timeout or waits its turn', async (t, engine) => {
  const config = { ...(await secondNight(t, engine)), ...REPLACE };
  if (engine === 'sqlite') await config.source.run('PRAGMA journal_mode = WAL');
  const first = await pausedAt(t, config, HALF_COPIED);
  const { status, stderr } = await trySubset(t, { ...config, ...IMPATIENT });
  t.is(status, 1);
  t.regex(stderr, /another (session or )?run.* 2 s\b.*"timeout"/i);

  await passDay(config.source, 'third');
  const second = await pausedAt(t, config, /source.*limit 0/);
  second.resume();
  if (engine !== 'sqlite') await untilBlocked(asAdmin(config.destination));
  first.resume();
  t.like(await first.ended, { status: 0 });
  t.like(await second.ended, { status: 0 });
  await expectCopy(t, config);
});

testEngines('a failed run does not drop the new database from under the run that waited for it', async (t, engine) => {
  const config = { ...(await firstNight(t, engine)), ...EVERYONE };
  const first = await pausedAt(t, { ...config, post_subset_sql: ['SELECT absent'] }, HALF_COPIED);
  const second = await pausedAt(t, config, /source.*limit 0/);
  second.resume();
  if (engine !== 'sqlite') await untilBlocked(config.destination);
  first.resume();
  t.like(await first.ended, { status: 1 });
  t.like(await second.ended, { status: 0 });
  await expectCopy(t, config);
});

for (const schema of ['copy', 'existing']) {
  testEngines(`schema: ${schema}: a reader gets the old rows, or waits for the new ones`, async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...REPLACE, schema };
    const old = await rowsOf(config.destination);
    const run = await pausedAt(t, config, HALF_COPIED);
    const reading = rowsOf(config.destination);
    const waits = engine === 'postgres' && schema === 'existing';
    await (waits ? untilBlocked(asAdmin(config.destination)) : reading);
    run.resume();
    t.like(await run.ended, { status: 0 });
    t.deepEqual(await reading, waits ? await rowsOf(config.source) : old);
  });
}

testWith(['postgres'], 'postgres: a deadlock with a reader does not fail a load in place', async (t) => {
  const config = { ...(await secondNight(t, 'postgres', `${SHOP} CREATE TABLE visits (id int)`)), ...REPLACE };
  const admin = asAdmin(config.destination);
  await admin.run('CREATE PUBLICATION in_place FOR ALL TABLES');
  const [gate, reader] = [await openClient(t, admin), await openClient(t, admin)];
  await gate.run('BEGIN; SELECT FROM orders');
  await reader.run("SET deadlock_timeout = '1h'; BEGIN; SELECT FROM visits");
  // The run locks in order of name. It has customers when the reader asks for them, and then asks for visits.
  const run = start(t, config);
  await untilBlocked(admin);
  const reading = reader.run('SELECT FROM customers; COMMIT');
  await untilBlocked(admin, 2);
  await gate.run('COMMIT');
  await reading;
  t.like(await run.ended, { status: 0 });
  await expectCopy(t, config);
});

const EXCLUSIVE = { postgres: 'BEGIN; LOCK orders', mysql: 'LOCK TABLES orders WRITE', sqlite: 'BEGIN EXCLUSIVE' };

for (const side of ['source', 'destination']) {
  testEngines(`a lock on the ${side} that never comes is an error that states the time`, async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...REPLACE };
    const old = await config.destination.contents();
    const holder = await openClient(t, config[side]);
    await holder.run(side === 'source' ? EXCLUSIVE[engine] : 'BEGIN; SELECT * FROM orders');
    const { status, stderr } = await trySubset(t, { ...config, ...IMPATIENT });
    await holder.close();
    t.is(status, 1);
    t.regex(stderr, new RegExp(`The ${side} is locked .* 2 s\\b`));
    t.deepEqual(await config.destination.contents(), old);
  });
}

testEngines(
  'a stopped run takes its running statement and locks with it',
  async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...REPLACE, schema: 'existing' };
    const admin = asAdmin(config.destination);
    const holder = await openClient(t, admin);
    const lock = engine === 'postgres' ? 'SELECT pg_advisory_lock(1)' : 'DO GET_LOCK(database(), 1e6)';
    await holder.run(lock);
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      const run = start(t, { ...config, timeout: 3600, post_subset_sql: [lock] });
      await untilBlocked(admin);
      run.child.kill(signal);
      t.not((await run.ended).status, 0);
      await expectRefresh(t, config);
    }
  },
  SERVERS,
);

testEngines(
  'a server that falls silent during the login is an error that states the time',
  async (t, engine) => {
    const config = { ...(await firstNight(t, engine)), ...EVERYONE, ...IMPATIENT };
    const run = await heldAt(t, config, { source: new RegExp(config.source.name) });
    const { status, stderr } = await run.ended;
    t.is(status, 1);
    t.regex(stderr, /Cannot connect to the source.*no answer within 2 s/);
  },
  SERVERS,
);

testEngines(
  'connecting is tried four times',
  async (t, engine) => {
    const config = { ...(await firstNight(t, engine)), ...REPLACE };
    const relay = await Relay.to(t, config.source);
    relay.refusals = 5;
    const { status, stderr } = await trySubset(t, { ...config, source: relay.url });
    t.is(status, 1);
    t.regex(stderr, /Cannot connect to the source.* after 4 tries/);
    t.like(await trySubset(t, { ...config, source: relay.url }), { status: 0 });
    await expectCopy(t, config);
  },
  SERVERS,
);
