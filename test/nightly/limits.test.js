import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB, mysqlNumbers } from '../support/mysql-flavour.js';
import { temporaryFolder } from '../support/process.js';
import { startServer, testOwnServer } from './own-server.js';
import { start } from './running.js';
import { expectCopy, expectRefresh, firstNight, passDay, REPLACE, SHOP, secondNight, traces } from './shop.js';

const MEGABYTE = 2 ** 20;
const DIGITS = `(${Array.from({ length: 10 }, (_, digit) => `SELECT ${digit} AS d`).join(' UNION ALL ')})`;
const PAGES = `CREATE TABLE pages (id INTEGER PRIMARY KEY, body TEXT); INSERT INTO pages VALUES (-1, 'title');`;
/** 19 MB, in rows too short for any engine to compress. */
const GROWTH = `INSERT INTO pages SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d, '${'x'.repeat(1900)}'
  FROM ${DIGITS} a, ${DIGITS} b, ${DIGITS} c, ${DIGITS} e;`;
const BOTH = wholeTables('customers', 'pages');
const WAYS = [{}, { schema: 'existing' }, { on_existing: 'merge', on_duplicate: 'override' }];
const filesUpTo = (bytes) => ['prlimit', `--fsize=${bytes}:`];

/** The source outgrows the destination's room. `fill` takes the room away, and may give options for a run. */
async function outgrow(t, engine, { serverUrl, fill, free, says }) {
  const source = await createDatabase(t, engine, SHOP + PAGES);
  const destination = await createDatabase(t, engine, undefined, { serverUrl });
  const config = { source, destination, ...REPLACE, ...BOTH };
  await subset(t, config);
  const old = await destination.contents();
  await passDay(source);
  await source.run(GROWTH);
  const options = await fill?.();
  for (const way of WAYS) {
    const { status, stderr } = await start(t, { ...config, ...way }, [], options).ended;
    t.is(status, 1);
    t.regex(stderr, says);
    t.deepEqual(await destination.contents(), old);
    t.deepEqual(await traces(destination), [destination.name]);
  }
  await free?.();
  await expectRefresh(t, config);
  t.deepEqual(await destination.counts(), await source.counts());
}

testOwnServer('postgres', ['prlimit'], 'a destination that runs out of room keeps its old rows', async (t) => {
  const server = await startServer(t, 'postgres');
  const [pid] = readFileSync(join(server.directory, 'data', 'postmaster.pid'), 'utf8').split('\n');
  const limit = (bytes) => server.run('prlimit', [`--pid=${pid}`, filesUpTo(bytes)[1]]);
  // Just more than a WAL file, without which the server would stop.
  const fill = async () => void (await limit(17 * MEGABYTE));
  await outgrow(t, 'postgres', {
    serverUrl: server.url,
    fill,
    free: () => limit('unlimited'),
    says: /could not extend file/,
  });
});

testOwnServer('mysql', [], 'a destination that runs out of room keeps its old rows', async (t) => {
  const room = (most) => ({ innodb_data_file_path: `ibdata1:12M:autoextend:max:${most}` });
  const server = await startServer(t, 'mysql', { settings: room('16M') });
  await outgrow(t, 'mysql', { serverUrl: server.url, free: () => server.restart(room('1G')), says: /is full/ });
});

testWith(['sqlite', 'prlimit'], 'sqlite: a destination that runs out of room keeps its old rows', (t) =>
  outgrow(t, 'sqlite', { fill: () => ({ launcher: filesUpTo(MEGABYTE) }), says: /destination says: .*disk/ }),
);

testWith(['sqlite', 'prlimit'], 'a new file or a dump that runs out of room leaves nothing behind', async (t) => {
  const config = { ...(await firstNight(t, 'sqlite')), ...BOTH };
  await config.source.run(PAGES + GROWTH);
  const options = { launcher: filesUpTo(MEGABYTE), folder: temporaryFolder(t) };
  t.like(await start(t, config, [], options).ended, { status: 1 });
  t.deepEqual(await traces(config.destination), []);

  const dump = join(options.folder, 'dump.sql');
  writeFileSync(dump, 'old');
  const { status, stderr } = await start(t, config, ['dumpsql', '-o', dump], options).ended;
  t.is(status, 1);
  t.regex(stderr, /Cannot write .*dump.sql/);
  t.is(readFileSync(dump, 'utf8'), 'old');
  t.deepEqual(readdirSync(options.folder).sort(), ['config.json', 'dump.sql']);
});

/** Each side in turn runs one statement for longer than a second, while the other idles in its transaction. */
const dawdling = (sleep) => ({
  initial_targets: [{ table: 'customers', where: `id = 1 OR ${sleep} IS NOT NULL` }],
  post_subset_sql: [`SELECT ${sleep}`],
});

testWith(['postgres'], "postgres: the server's short timeouts do not end a run", async (t) => {
  const pair = await secondNight(t, 'postgres');
  for (const database of Object.values(pair)) {
    const limits = ['statement_timeout', 'idle_in_transaction_session_timeout'];
    await database.run(limits.map((limit) => `ALTER DATABASE ${database.name} SET ${limit} = '1s';`).join(''));
  }
  await expectRefresh(t, { ...pair, ...REPLACE, ...dawdling('pg_sleep(1.2)') });
});

testOwnServer(
  'mysql',
  [],
  'short timeouts, a small max_allowed_packet and local_infile off do not end a run',
  async (t) => {
    const server = await startServer(t, 'mysql', { settings: { local_infile: 0 } });
    const config = { ...(await firstNight(t, 'mysql', { serverUrl: server.url })), ...REPLACE, ...BOTH };
    const { source, destination } = config;
    // Many keys, many rows, and one row that fits a packet as a value but not as SQL.
    await source.run(`${PAGES} INSERT INTO pages VALUES (1, repeat('''', 30000));
    INSERT INTO customers SELECT seq * 10000, 'many' FROM ${mysqlNumbers(9000)};
    INSERT INTO orders SELECT seq + 2, seq * 10000, 'many' FROM ${mysqlNumbers(9000)};
    SET GLOBAL max_allowed_packet = 32768`);
    await subset(t, config);
    t.deepEqual(await destination.exactRows('orders'), await source.exactRows('orders'));
    t.deepEqual(await destination.rows('SELECT * FROM pages'), await source.rows('SELECT * FROM pages'));

    const timeouts = [
      ...(IS_MARIADB ? ['max_statement_time', 'idle_transaction_timeout'] : []),
      'wait_timeout',
      'net_read_timeout',
      'net_write_timeout',
    ];
    await source.run(
      `DELETE FROM orders WHERE id > 2; DELETE FROM customers WHERE id > 2; SET ${timeouts.map((name) => `GLOBAL ${name} = 1`)}`,
    );
    await passDay(source);
    await subset(t, { ...config, ...dawdling('sleep(1.2)') });
    await source.run(`SET ${timeouts.map((name) => `GLOBAL ${name} = DEFAULT`)}`);
    await expectCopy(t, config);
  },
);
