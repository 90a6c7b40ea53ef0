// Where MySQL differs from MariaDB.
import fc from 'fast-check';
import { startServer, testOwnServer } from '../nightly/own-server.js';
import { expectRows } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';

const LONG_NUMBER = '[12345678901234567890.123456789]';
const OTHER_NUMBERS = '[18446744073709551615, "1.00000000000000000001", 0.1, 1.50, 948006421.3848873]';
const DOCUMENTS = `CREATE TABLE docs (id integer PRIMARY KEY, body jsonb);
  INSERT INTO docs VALUES (1, '${LONG_NUMBER}'), (2, '${OTHER_NUMBERS}')`;

for (const [route, fill] of Object.entries(routes)) {
  testWith(
    ['postgres', 'mysql'],
    `postgres to mysql: a long number in JSON keeps its digits by ${route}`,
    async (t) => {
      const pair = await createPair(t, 'postgres', DOCUMENTS, 'mysql');
      await fill(t, { ...pair, ...wholeTables('docs') });
      await expectRows(t, pair.destination, { 'SELECT body FROM docs WHERE id = 1': [LONG_NUMBER] });
    },
  );

  testWith(['postgres', 'mysql'], `postgres to mysql: a link in another order than its key, by ${route}`, async (t) => {
    const sql = `CREATE TABLE cells (x integer, y integer, PRIMARY KEY (x, y)); INSERT INTO cells VALUES (1, 2);
      CREATE TABLE marks (x integer, y integer, FOREIGN KEY (y, x) REFERENCES cells (y, x)); INSERT INTO marks VALUES (1, 2)`;
    const pair = await createPair(t, 'postgres', sql, 'mysql');
    await fill(t, { ...pair, ...wholeTables('marks') });
    await pair.destination.run('INSERT INTO marks VALUES (1, 2)');
    await t.throwsAsync(pair.destination.run('INSERT INTO marks VALUES (2, 1)'), { message: /foreign key/ });
  });
}

testWith(['postgres', 'mysql'], 'postgres to mysql: an existing JSON column never rounds a number', async (t) => {
  const tooLong = `[0.${'1'.repeat(31)}]`;
  const pair = await createPair(t, 'postgres', `${DOCUMENTS}, (3, '${tooLong}')`, 'mysql');
  await pair.destination.run('CREATE TABLE docs (id integer PRIMARY KEY, body JSON)');
  const config = { ...pair, ...wholeTables('docs'), schema: 'existing' };
  if (!IS_MARIADB) t.regex((await trySubset(t, config)).stderr, /docs\.body \(id = 3\).*more digits than json keeps/);
  await subset(t, { ...config, on_misfit: 'null' });
  await expectRows(t, pair.destination, {
    docs: [`1|${LONG_NUMBER}`, `2|${OTHER_NUMBERS}`, `3|${IS_MARIADB ? tooLong : null}`],
  });
});

testWith(['mysql', 'postgres'], 'mysql to postgres: defaults keep their quotes, emoji and bytes', async (t) => {
  const pair = await createPair(t, 'mysql', undefined, 'postgres');
  await pair.source.load(`SET NAMES utf8mb4; CREATE TABLE notes (id INT PRIMARY KEY, body TEXT DEFAULT ('é''s'),
    mood VARCHAR(9) DEFAULT '${IS_MARIADB ? 'é' : 'é😀'}', mark VARBINARY(4) DEFAULT 'ab', n INT DEFAULT -5, word CHAR(4) DEFAULT 'NULL');`);
  await subset(t, { ...pair, ...wholeTables('notes') });
  await pair.destination.run('INSERT INTO notes (id) VALUES (1)');
  await expectRows(t, pair.destination, { notes: [`1|é's|${IS_MARIADB ? 'é' : 'é😀'}|\\x6162|-5|NULL`] });
});

testOwnServer('mysql', [], 'a binary log that forbids triggers is met with the setting that allows them', async (t) => {
  const settings = { log_bin: 'binlog', server_id: 1, log_bin_trust_function_creators: 0 };
  const server = await startServer(t, 'mysql', { settings });
  const sql = 'CREATE TABLE items (id INT PRIMARY KEY); CREATE TRIGGER idle BEFORE INSERT ON items FOR EACH ROW DO 1';
  const source = await createDatabase(t, 'mysql', sql);
  const destination = await createDatabase(t, 'mysql', undefined, { ordinaryUser: true, serverUrl: server.url });
  const { status, stderr } = await trySubset(t, { source, destination, ...wholeTables('items') });
  t.is(status, 0);
  t.regex(stderr, /Left out the trigger idle.*Set log_bin_trust_function_creators on the server/);
  t.deepEqual(await destination.tables(), ['items']);
});

if (!IS_MARIADB) {
  const doubles = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 8, numRuns: 300 });
  const DELICATE = `CREATE TABLE docs (body JSON); INSERT INTO docs VALUES (NULL), ('null'), (CAST(948006421.3848873e0 AS JSON)),
    (JSON_ARRAY(${doubles.map((double) => double.toExponential())})), (JSON_ARRAY(${doubles.map((_, at) => `${at}e0 / 7`)})),
    (JSON_OBJECT('it''s "é" */', JSON_ARRAY(1.10, JSON_OBJECT('', ${LONG_NUMBER.slice(1, -1)})), 'plain', 1.0e0))`;

  testWith(
    ['mysql'],
    'mysql: doubles and decimals in JSON keep every digit, also in a script that is loaded twice',
    async (t) => {
      const { source, destination } = await createPair(t, 'mysql', DELICATE);
      await subset(t, { source, destination, ...wholeTables('docs') });
      t.deepEqual(await destination.contents(), await source.contents());
      const { stdout } = await subset(t, { source, ...wholeTables('docs'), on_duplicate: 'ignore' }, ['dumpsql']);
      const second = await createDatabase(t, 'mysql');
      await second.load(stdout + stdout);
      t.deepEqual(await second.contents(), await source.contents());
    },
  );

  testOwnServer('mysql', [], "a table leaves its server's tablespace behind", async (t) => {
    const server = await startServer(t, 'mysql');
    const sql =
      'CREATE TABLESPACE fast; CREATE TABLE items (id INT PRIMARY KEY) TABLESPACE fast; INSERT INTO items VALUES (1)';
    const source = await createDatabase(t, 'mysql', sql, { serverUrl: server.url });
    const destination = await createDatabase(t, 'mysql');
    await subset(t, { source, destination, ...wholeTables('items') });
    await expectRows(t, destination, { items: [1] });
  });
}
