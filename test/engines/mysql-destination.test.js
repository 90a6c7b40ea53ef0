// What a load does to a MySQL or MariaDB database besides its rows.
import test from 'ava';
import { renamesOfOldTables } from '../../dist/engines/mysql/load/replacement.js';
import { expectRows } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair, nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB, mysqlNumbers } from '../support/mysql-flavour.js';

const ITEMS = 'CREATE TABLE items (id INT PRIMARY KEY); INSERT INTO items VALUES (1);';

testWith(
  ['mysql'],
  "mysql: a new or replaced database gets the source's collation, and so do its routines",
  async (t) => {
    const source = await createDatabase(t, 'mysql', 'ALTER DATABASE COLLATE utf8mb4_bin');
    await source.load(`${ITEMS} CREATE FUNCTION is_a(word CHAR(1)) RETURNS INT DETERMINISTIC RETURN word = 'a'`);
    const destination = nameDatabase(t, 'mysql');
    const config = { source, destination, ...wholeTables('items'), on_existing: 'replace' };
    const probe = "SELECT @@collation_database, is_a('A')";
    t.notRegex((await subset(t, config)).stderr, /collation/);
    await expectRows(t, destination, { [probe]: ['utf8mb4_bin|0'] });

    await source.run('ALTER DATABASE COLLATE utf8mb4_unicode_ci');
    const failed = await trySubset(t, { ...config, post_subset_sql: ['SELECT missing FROM items'] });
    t.is(failed.status, 1);
    await expectRows(t, destination, { [probe]: ['utf8mb4_bin|0'] });
    t.regex((await subset(t, config)).stderr, /default collation is now utf8mb4_unicode_ci/);
    await expectRows(t, destination, { 'SELECT @@collation_database': ['utf8mb4_unicode_ci'] });
  },
);

testWith(['mysql'], 'mysql: a replace keeps a routine whose case has changed, and what is not its own', async (t) => {
  const routine = (name, number) => `CREATE PROCEDURE ${name}() SELECT ${number}`;
  const source = await createDatabase(t, 'mysql', ITEMS + routine('Tally', 2));
  const destination = await createDatabase(t, 'mysql', ITEMS + routine('tally', 1));
  const config = { source, destination, ...wholeTables('items'), on_existing: 'replace' };
  await subset(t, config);
  t.is(await destination.value('CALL tally()'), '2');

  const beside = `${destination.name}__subset`;
  t.teardown(() => source.run(`DROP DATABASE IF EXISTS ${beside}`));
  await source.run(`CREATE DATABASE ${beside}; ${routine(`${beside}.mine`, 3)}`);
  t.regex((await trySubset(t, { ...config, post_subset_sql: ['DO 1'] })).stderr, /holds other tables or routines/);
  t.is(await source.value(`CALL ${beside}.mine()`), '3');
});

testWith(['mysql'], 'mysql: a failed merge sets the counter back, and shows no value of a unique key', async (t) => {
  const table = 'CREATE TABLE people (id INT PRIMARY KEY AUTO_INCREMENT, mail VARCHAR(20) UNIQUE);';
  const pair = await createPair(t, 'mysql', `${table} INSERT INTO people VALUES (500, 'bo@x'), (600, 'ann@x')`);
  await pair.destination.run(`${table} INSERT INTO people VALUES (1, 'ann@x')`);
  const { status, stderr } = await trySubset(t, { ...pair, ...wholeTables('people'), on_existing: 'merge' });
  t.is(status, 1);
  t.notRegex(stderr, /ann@x/);
  await pair.destination.run(`INSERT INTO people (mail) VALUES ('cy@x')`);
  await expectRows(t, pair.destination, { people: ['1|ann@x', '2|cy@x'] });
});

testWith(['mysql'], 'mysql: links and checks have their own names after each refresh', async (t) => {
  const pair = await createPair(
    t,
    'mysql',
    `${ITEMS} CREATE TABLE parts (a INT, b INT, n INT, CHECK (n > 0), CONSTRAINT few CHECK (n < 9),
      FOREIGN KEY (a) REFERENCES items (id), CONSTRAINT spare FOREIGN KEY (b) REFERENCES items (id))`,
  );
  for (let night = 0; night < 2; night++) {
    const { report } = await subset(t, { ...pair, ...wholeTables('items'), on_existing: 'replace' });
    t.deepEqual(report.warnings, []);
  }
  t.is(await pair.destination.schemaDump(), await pair.source.schemaDump());
});

testWith(['mysql'], 'mysql: a generated column may round in more rows than the server lists warnings', async (t) => {
  const pair = await createPair(
    t,
    'mysql',
    `CREATE TABLE shares (n INT PRIMARY KEY, third DECIMAL(20, 2) AS (n / 3) STORED);
    INSERT INTO shares (n) SELECT seq FROM ${mysqlNumbers(3000)}`,
  );
  await subset(t, { ...pair, ...wholeTables('shares') });
  t.deepEqual(await pair.destination.contents(), await pair.source.contents());
});

if (IS_MARIADB) {
  testWith(['mysql'], "mysql: a sequence that a replace keeps gets the source's step", async (t) => {
    const pair = await createPair(t, 'mysql', `${ITEMS} CREATE SEQUENCE tickets START 50 INCREMENT 10 NOCACHE`);
    await pair.destination.run(`${ITEMS} CREATE SEQUENCE tickets`);
    await subset(t, { ...pair, ...wholeTables('items'), on_existing: 'replace' });
    await expectRows(t, pair.destination, { 'SELECT nextval(tickets), nextval(tickets)': ['50|60'] });
  });
}

testWith(['sqlite', 'mysql'], 'sqlite to mysql: a later table can link to those of a new database', async (t) => {
  const source = await createDatabase(t, 'sqlite', 'CREATE TABLE lands (code VARCHAR(2) PRIMARY KEY)');
  const destination = nameDatabase(t, 'mysql');
  await subset(t, { source, destination, ...wholeTables('lands') });
  await destination.run('CREATE TABLE towns (code VARCHAR(2), FOREIGN KEY (code) REFERENCES lands (code))');
  t.is((await destination.links()).length, 1);
});

for (const [route, fill] of Object.entries(routes)) {
  testWith(['mysql'], `mysql: a portable schema keeps prefixes, long keys and counters by ${route}`, async (t) => {
    const pair = await createPair(
      t,
      'mysql',
      `CREATE TABLE files (id INT PRIMARY KEY AUTO_INCREMENT, folder VARCHAR(700), name VARCHAR(255),
        url VARCHAR(1000) CHARACTER SET latin1 UNIQUE, UNIQUE (folder(500), name(3))) AUTO_INCREMENT=70;
      CREATE TABLE pages (path TEXT NOT NULL, PRIMARY KEY (path(10)));
      INSERT INTO files VALUES (1, repeat('d', 600), 'abcd', repeat('u', 900)); INSERT INTO pages VALUES (repeat('p', 900))`,
    );
    const { destination } = pair;
    await fill(t, { ...pair, ...wholeTables('files', 'pages'), schema: 'portable' });
    t.deepEqual(await destination.contents(), await pair.source.contents());
    await destination.run(`INSERT INTO files (url) VALUES (repeat('u', 901))`);
    await expectRows(t, destination, { 'SELECT id FROM files': [1, 70] });
    for (const sql of [
      `INSERT INTO files (folder, name) VALUES (repeat('d', 500), 'abc')`,
      `INSERT INTO files (url) VALUES (repeat('u', 900))`,
      `INSERT INTO pages VALUES (repeat('p', 10))`,
    ]) {
      await t.throwsAsync(destination.run(sql), { message: /Duplicate entry/ });
    }
  });

  testWith(['mysql'], `mysql: two full-text indexes, and a name that could end a comment, by ${route}`, async (t) => {
    const pair = await createPair(
      t,
      'mysql',
      'CREATE TABLE posts (title TEXT, body TEXT, "a*/b" JSON, FULLTEXT (title), FULLTEXT (body))',
    );
    await fill(t, { ...pair, ...wholeTables('posts') });
    t.is(await pair.destination.schemaDump(), await pair.source.schemaDump());
  });

  testWith(['postgres', 'mysql'], `postgres to mysql: what MySQL forbids is listed, by ${route}`, async (t) => {
    const pair = await createPair(
      t,
      'postgres',
      `CREATE TABLE teams (id serial PRIMARY KEY CONSTRAINT counted CHECK (id > 0), site integer, UNIQUE (site, id));
      CREATE TABLE players (team integer REFERENCES teams ON UPDATE CASCADE CONSTRAINT moved CHECK (team > 0),
        age integer CONSTRAINT born CHECK (age >= 0), site integer, coach integer,
        FOREIGN KEY (site, coach) REFERENCES teams (site, id) MATCH FULL);
      INSERT INTO teams VALUES (1, 1); INSERT INTO players VALUES (1, 20, 1, 1)`,
      'mysql',
    );
    const { stderr } = await fill(t, { ...pair, ...wholeTables('teams') });
    for (const loss of [/check counted on teams/, /check moved on players/, /MATCH FULL of players/]) {
      t.regex(stderr, loss);
    }
    await expectRows(t, pair.destination, { players: ['1|20|1|1'] });
    await t.throwsAsync(pair.destination.run('UPDATE players SET age = -1'), { message: /born/ });
  });
}

// Whether the overflow crashes a server depends on its heap, so this checks the names themselves.
test("an old table's new name is never longer in letters unless its file name is longer too", (t) => {
  const fileNameLength = (name) => name.replace(/\W/g, '@0000').length;
  for (const name of ['a-b-c', '---', 'a b.c', 'order-line', 'orders', 'a-rather-long-name']) {
    const before = { tables: [{ name }], objects: [] };
    const [, aside] = / TO `(.*)`$/.exec(renamesOfOldTables({ before }, { tables: [] })[0]);
    t.true(aside.length <= name.length || fileNameLength(aside) > fileNameLength(name), name);
  }
});
