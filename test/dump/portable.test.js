import { expectRows } from '../support/cases.js';
import { routes, subset, wholeTables } from '../support/cli.js';
import { createDestination, createPair } from '../support/databases.js';
import { ENGINES, testPairs, testWith } from '../support/engines.js';

const AUTO_KEY = {
  postgres: 'serial PRIMARY KEY',
  mysql: 'INT AUTO_INCREMENT PRIMARY KEY',
  sqlite: 'INTEGER PRIMARY KEY',
};
const library = (engine) => `
  CREATE TABLE authors (id ${AUTO_KEY[engine]}, name VARCHAR(20) NOT NULL UNIQUE, state VARCHAR(9) DEFAULT 'it''s new');
  CREATE TABLE books (id INTEGER PRIMARY KEY, author_id INTEGER,
    FOREIGN KEY (author_id) REFERENCES authors (id) ON DELETE CASCADE ON UPDATE SET NULL);
  CREATE VIEW prolific AS SELECT author_id FROM books;
  INSERT INTO authors VALUES (7, 'Ada', 'old');
  INSERT INTO books VALUES (1, 7);`;

testPairs('keys, link actions, defaults and auto-increment work in a portable copy', async (t, from, to) => {
  const { source, destination } = await createPair(t, from, library(from), to);
  const { stderr } = await subset(t, { source, destination, schema: 'portable', ...wholeTables('authors') });
  t.regex(stderr, /prolific/, 'the view that stays behind is listed');
  t.deepEqual(await destination.links(), await source.links());

  await destination.run("INSERT INTO authors (name) VALUES ('Bo')");
  await expectRows(t, destination, { authors: ['7|Ada|old', "8|Bo|it's new"], books: ['1|7'] });
  await t.throwsAsync(destination.run("INSERT INTO authors (name) VALUES ('Ada')"), { message: /unique|duplicate/i });
  await t.throwsAsync(destination.run('INSERT INTO authors (name) VALUES (NULL)'), { message: /null/i });
});

testWith(['sqlite', 'mysql'], 'a default with a quote goes to mysql and back', async (t) => {
  const there = await createPair(t, 'sqlite', library('sqlite'), 'mysql');
  await subset(t, { ...there, ...wholeTables('authors') });
  const destination = await createDestination(t, 'sqlite');
  await subset(t, { source: there.destination, destination, ...wholeTables('authors') });
  t.is(await destination.value("INSERT INTO authors (name) VALUES ('Bo') RETURNING state"), "it's new");
});

const LONG_NAME = 'n'.repeat(63);

/** Each reaches the other two engines, unless `to` says otherwise; its table is `items`. */
const CROSSINGS = [
  {
    title: 'unsigned integers, a 7 in TINYINT(1) and awkward ENUM labels',
    from: 'mysql',
    sql: `CREATE TABLE items (id INT UNSIGNED PRIMARY KEY, big BIGINT UNSIGNED, tiny TINYINT(1), label ENUM('a,b', 'it''s'));
      INSERT INTO items VALUES (4294967295, 18446744073709551615, 7, 'it''s'), (1, 0, 1, 'a,b');`,
    rows: { items: ["4294967295|18446744073709551615|7|it's", '1|0|1|a,b'] },
  },
  {
    title: 'booleans as 0 and 1, arrays as JSON, and UUIDs',
    from: 'postgres',
    sql: `CREATE TABLE items (id uuid PRIMARY KEY, sold boolean, lent boolean, tags text[], grid integer[]);
      INSERT INTO items VALUES ('123e4567-e89b-12d3-a456-426614174000', true, false, '{"a,b",NULL}', '{{1,2},{3,4}}');`,
    rows: {
      "SELECT id, sold, lent, replace(tags, ' ', ''), replace(grid, ' ', '') FROM items": [
        '123e4567-e89b-12d3-a456-426614174000|1|0|["a,b",null]|[[1,2],[3,4]]',
      ],
    },
  },
  {
    title: 'decimals as text',
    from: 'postgres',
    to: ['sqlite'],
    sql: 'CREATE TABLE items (price numeric(10,2)); INSERT INTO items VALUES (1.50);',
    rows: { 'SELECT typeof(price), price FROM items': ['text|1.50'] },
  },
  {
    title: 'text keys that differ only in case or trailing space',
    from: 'postgres',
    sql: `CREATE TABLE items (id text PRIMARY KEY, parent_id text REFERENCES items);
      INSERT INTO items VALUES ('a', NULL), ('A', 'a'), ('a ', 'A');`,
    rows: { 'SELECT c.id, p.id FROM items c JOIN items p ON p.id = c.parent_id': ['A|a', 'a |A'] },
  },
  {
    title: 'a link whose ends differ in type',
    from: 'postgres',
    sql: `CREATE TABLE items (id bigint PRIMARY KEY, parent_id smallint REFERENCES items);
      INSERT INTO items VALUES (1, NULL), (9007199254740993, 1);`,
    rows: { items: ['1|null', '9007199254740993|1'] },
  },
  {
    title: 'a default that is an expression',
    from: 'postgres',
    sql: 'CREATE TABLE items (id integer PRIMARY KEY, made timestamp DEFAULT now()); INSERT INTO items VALUES (1, NULL);',
    afterwards: 'INSERT INTO items (id) VALUES (2)',
    rows: { "SELECT id FROM items WHERE made BETWEEN '2020-01-01' AND '2999-01-01'": [2] },
  },
  {
    title: 'index names that collide or are too long',
    from: 'mysql',
    sql: `CREATE TABLE items (a INT, b INT, KEY others (a), KEY ${LONG_NAME}a (b), KEY ${LONG_NAME}b (a, b));
      CREATE TABLE others (a INT, KEY others (a));
      INSERT INTO items VALUES (1, 2);`,
    rows: { items: ['1|2'], others: [] },
  },
  {
    title: 'more wide columns than a MySQL row holds',
    from: 'postgres',
    to: ['mysql'],
    sql: `CREATE TABLE items (${[...'abcdefgh'].map((name) => `${name} varchar(4000)`)});
      INSERT INTO items (h) VALUES (repeat('é', 4000));`,
    rows: { 'SELECT char_length(h) FROM items': [4000] },
  },
];

for (const { title, from, to = ENGINES.filter((engine) => engine !== from), sql, afterwards, rows } of CROSSINGS) {
  for (const engine of to) {
    testWith([from, engine], `${from} to ${engine}: ${title}`, async (t) => {
      const pair = await createPair(t, from, sql, engine);
      await subset(t, { ...pair, ...wholeTables('items') });
      if (afterwards) await pair.destination.run(afterwards);
      await expectRows(t, pair.destination, rows);
    });
  }
}

for (const [engine, route] of [
  ['mysql', 'load'],
  ['sqlite', 'dumpsql'],
]) {
  testWith(['postgres', engine], `postgres to ${engine}: tables of one name in two schemas stay apart`, async (t) => {
    const sql = `CREATE SCHEMA archive;
      CREATE TABLE items AS SELECT 1 AS n; CREATE TABLE archive.items AS SELECT generate_series(1, 2) AS n;`;
    const pair = await createPair(t, 'postgres', sql, engine);
    await routes[route](t, { ...pair, ...wholeTables('public.items', 'archive.items') });
    const { items, ...others } = await pair.destination.counts();
    t.deepEqual([items, ...Object.values(others)], [1, 2]);
  });
}
