import { expectRows } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';

const UUID = 'f15d0501-e238-4cc3-8368-345ae1cf0000';

/** The source's engine, type and value; the existing column; and what arrives, or nothing for a misfit. */
const CASES = [
  ['postgres', 'numeric', '1.2345', 'postgres', 'money'],
  ['postgres', 'numeric', '1.5', 'postgres', 'interval'],
  ['postgres', 'text', "'ACTIVE'", 'postgres', '"char"'],
  ['postgres', 'float8', '0.1234', 'mysql', 'double(5,2)'],
  ['postgres', 'text', "'007'", 'sqlite', 'INTEGER'],
  ['postgres', 'text', "'007'", 'sqlite', 'DECIMAL'],
  ['postgres', 'integer', '7', 'mysql', 'year'],
  ['postgres', 'text', "'007'", 'mysql', 'binary(6)'],
  ['postgres', 'timestamp', "'2024-01-01 10:00:00.5'", 'mysql', 'datetime'],
  ['postgres', 'text', "'70'", 'mysql', 'int', '70'],
  ['postgres', 'money', '1234.5', 'mysql', 'decimal(9,2)', '1234.50'],
  ['postgres', 'uuid', `'${UUID}'`, 'mysql', 'char(32)', UUID.replaceAll('-', '')],
  ['mysql', 'varchar(9) CHARACTER SET cp932', "x'8790'", 'postgres', 'text', '≒'],
  ['mysql', 'varchar(9) CHARACTER SET cp1250', "x'81'", 'postgres', 'text'],
];

for (const [from, type, value, to, existing, expected] of CASES) {
  testWith([from, to], `${from} ${type} ${value} into ${to} ${existing}: ${expected ?? 'a misfit'}`, async (t) => {
    const table = (column) => `CREATE TABLE things (id INTEGER PRIMARY KEY, v ${column});`;
    const pair = await createPair(t, from, `${table(type)} INSERT INTO things VALUES (1, ${value});`, to);
    await pair.destination.run(table(existing));
    const { stderr } = await trySubset(t, { ...pair, ...wholeTables('things'), schema: 'existing' });
    if (!expected) t.regex(stderr, /Error: things\.v \(id = 1\)/);
    await expectRows(t, pair.destination, { things: expected ? [`1|${expected}`] : [] });
  });
}

testWith(['sqlite', 'postgres'], 'nearest reads the times that Prisma and Rails keep in SQLite', async (t) => {
  const sql = `CREATE TABLE t (id INTEGER PRIMARY KEY, at DATETIME NOT NULL, opens TIME);
    INSERT INTO t VALUES (1, 1704103200250, '2000-01-01 10:00:00'), (2, 1704103200, NULL);`;
  const pair = await createPair(t, 'sqlite', sql, 'postgres');
  await subset(t, { ...pair, ...wholeTables('t'), on_misfit: 'nearest' });
  await expectRows(t, pair.destination, { t: ['1|2024-01-01 10:00:00.25|10:00:00', '2|2024-01-01 10:00:00|null'] });
});

for (const [route, fill] of Object.entries(routes)) {
  testWith(
    ['postgres'],
    `${route}: keys compare by an extension off the search path, and one for superusers is skipped`,
    async (t) => {
      const pair = await createPair(
        t,
        'postgres',
        `CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext; CREATE EXTENSION pg_stat_statements;
       CREATE TABLE users (name ext.citext PRIMARY KEY);
       CREATE TABLE posts (id integer PRIMARY KEY, name ext.citext REFERENCES users);
       INSERT INTO users VALUES ('Ab'), ('Cd'); INSERT INTO posts VALUES (1, 'aB'), (2, 'Ab'), (3, 'cD'), (4, 'Cd');`,
      );
      // A `where` compares as in psql, which is as plain text here. The links must still match 'aB' and 'cD'.
      const initial_targets = [{ table: 'users', where: "name = 'Ab'" }];
      await fill(t, { ...pair, initial_targets, queries: [{ from: 'posts', where: { id: 3 } }] });
      await expectRows(t, pair.destination, { users: ['Ab', 'Cd'], 'SELECT id FROM posts': [1, 2, 3] });
    },
  );
}

testEngines(
  "a link that holds by the parent's affinity is copied as it is",
  async (t, engine) => {
    const source = await createDatabase(
      t,
      engine,
      `CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE c (id INTEGER PRIMARY KEY, p TEXT REFERENCES p);
       INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, 1.0);`,
    );
    const destination = await createDatabase(t, engine);
    await subset(t, { source, destination, ...wholeTables('c') });
    await expectRows(t, destination, { p: [1], c: ['1|1.0'] });
  },
  ['sqlite'],
);
