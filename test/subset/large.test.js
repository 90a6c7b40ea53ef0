import { KeySet } from '../../dist/spill/key-set.js';
import { subset, wholeTables } from '../support/cli.js';
import { createDestination, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { load, sqlDumpOf } from './in-process.js';

const DIGITS = Array.from({ length: 10 }, (_, digit) => `(${digit})`).join(', ');

/** Enough rows for key sets to spill, and for tables to be read on further connections. */
const LARGE = (engine) => {
  const code = (n) => (engine === 'mysql' ? `concat('c', ${n})` : `'c' || (${n})`);
  return `
    CREATE TABLE digits (d INTEGER); INSERT INTO digits VALUES ${DIGITS};
    CREATE TABLE owners (id INTEGER PRIMARY KEY);
    INSERT INTO owners SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d FROM digits a, digits b, digits c, digits e;
    CREATE TABLE carts (code VARCHAR(9) PRIMARY KEY, owner_id INTEGER NOT NULL, FOREIGN KEY (owner_id) REFERENCES owners (id));
    INSERT INTO carts SELECT ${code('id * 2 + d')}, id FROM owners, digits WHERE d < 2;
    CREATE TABLE items (code VARCHAR(9) NOT NULL, n INTEGER, FOREIGN KEY (code) REFERENCES carts (code));
    CREATE INDEX items_code ON items (code);
    INSERT INTO items SELECT code, owner_id FROM carts;`;
};

/** Runs `work` with so much memory for keys. It returns the result, and the types of the keys that went to disk. */
async function watchingSpills(megabytes, work) {
  const { spill } = KeySet.prototype;
  const spilled = new Set();
  KeySet.prototype.spill = function watched() {
    spill.call(this);
    const [firstKey] = this.range();
    if (this.bytes === 0) spilled.add(typeof firstKey);
  };
  process.env.SUBSET_KEY_MEMORY_MB = String(megabytes);
  try {
    return { result: await work(), spilled: [...spilled].sort() };
  } finally {
    KeySet.prototype.spill = spill;
    delete process.env.SUBSET_KEY_MEMORY_MB;
  }
}

testEngines('a job gives the same rows when its keys spill, and on one connection', async (t, engine) => {
  const { source, destination } = await createPair(t, engine, LARGE(engine));
  const config = { source, initial_targets: [{ table: 'owners', where: 'id % 10 < 7' }] };
  const sums = (database, where) =>
    database.rows(`SELECT count(*), sum(id) FROM owners WHERE ${where('id')}
      UNION ALL SELECT count(*), sum(owner_id) FROM carts WHERE ${where('owner_id')}
      UNION ALL SELECT count(*), sum(n) FROM items WHERE ${where('n')}`);
  const expected = await sums(source, (column) => `${column} % 10 < 7`);
  const inMemory = async (work) => {
    const { result, spilled } = await watchingSpills(40, work);
    t.deepEqual(spilled, []);
    return result;
  };
  const onDisk = async (work) => {
    const { result, spilled } = await watchingSpills(0.01, work);
    t.deepEqual(spilled, ['number', 'string']);
    return result;
  };

  await inMemory(() => load({ ...config, destination }));
  t.deepEqual(await sums(destination, () => '1 = 1'), expected);
  t.is(await destination.schemaDump(), await source.schemaDump());
  const second = await createDestination(t, engine);
  await onDisk(() => load({ ...config, destination: second, concurrency: 1 }));
  t.deepEqual(await sums(second, () => '1 = 1'), expected);

  const dump = await inMemory(() => sqlDumpOf(config));
  t.true(dump.includes('c19992'));
  // A failed `t.is` would take long to compare such long texts.
  t.true(dump === (await onDisk(() => sqlDumpOf({ ...config, concurrency: 1 }))));
});

testEngines('a filter that picks other rows each time still leaves every link whole', async (t, engine) => {
  const pair = await createPair(
    t,
    engine,
    `CREATE TABLE digits (d INTEGER); INSERT INTO digits VALUES ${DIGITS};
     CREATE TABLE carts (id INTEGER PRIMARY KEY); INSERT INTO carts VALUES (1);
     CREATE TABLE goods (id INTEGER PRIMARY KEY); INSERT INTO goods SELECT a.d + 10 * b.d FROM digits a, digits b;
     CREATE TABLE items (id INTEGER PRIMARY KEY, cart INTEGER, good INTEGER,
       FOREIGN KEY (cart) REFERENCES carts (id), FOREIGN KEY (good) REFERENCES goods (id));
     INSERT INTO items SELECT id, 1, id FROM goods;`,
  );
  const condition = { postgres: 'random() < 0.5', mysql: 'rand() < 0.5', sqlite: 'random() < id - id' }[engine];
  await load({
    ...pair,
    initial_targets: [{ table: 'carts' }],
    upstream_filters: [{ table: 'items', condition }],
  });
  const { items, goods } = await pair.destination.counts();
  t.true(items > 0);
  t.is(goods, items);
  t.deepEqual(await pair.destination.danglingLinks(), []);
});

const NUMBERS = `CREATE TABLE digits (d INTEGER); INSERT INTO digits VALUES ${DIGITS};
  CREATE VIEW thousand AS SELECT a.d + 10 * b.d + 100 * c.d AS n FROM digits a, digits b, digits c;`;

/** The statements that a verbose run sent to the source for a table's rows. */
const readsOf = ({ stderr }, table) =>
  stderr
    .split('\n')
    .filter((line) => !line.includes('count(*)'))
    .filter((line) => new RegExp(`^\\[source .* as ._subset_0.* from (ONLY )?\\S*${table}\\b`).test(line));

for (const [title, length] of [
  ['rows that the walk reads are not read again', 10],
  ['rows that prove too large to keep are read again', 600_000],
]) {
  testEngines(
    title,
    async (t, engine) => {
      // Compressed, or not yet in the statistics, the large values promise to fit.
      const body = `body ${engine === 'mysql' ? 'LONGTEXT' : 'TEXT'}`;
      const { source, destination } = await createPair(
        t,
        engine,
        `${NUMBERS} CREATE TABLE owners (id INTEGER PRIMARY KEY);
         CREATE TABLE files (id INTEGER PRIMARY KEY, owner INTEGER, ${body}, FOREIGN KEY (owner) REFERENCES owners (id));
         CREATE TABLE kinds (id INTEGER PRIMARY KEY);
         CREATE TABLE notes (id INTEGER PRIMARY KEY, file INTEGER, kind INTEGER, ${body},
           FOREIGN KEY (file) REFERENCES files (id), FOREIGN KEY (kind) REFERENCES kinds (id));
         INSERT INTO owners VALUES (0), (1); INSERT INTO kinds SELECT n FROM thousand;
         INSERT INTO files SELECT n, n % 2, concat(n, repeat('f', ${length})) FROM thousand WHERE n < 90;
         INSERT INTO notes SELECT n, n, n, concat(n, repeat('n', ${length})) FROM thousand WHERE n < 90;`,
      );
      const run = await subset(t, { source, destination, initial_targets: [{ table: 'owners', where: 'id = 1' }] }, [
        '--verbose',
      ]);
      for (const table of ['files', 'notes']) {
        const digests = `SELECT id, md5(body) FROM ${table}`;
        t.deepEqual(
          await destination.rows(`${digests} ORDER BY 1`),
          await source.rows(`${digests} WHERE id % 2 = 1 ORDER BY 1`),
        );
        t.is(readsOf(run, table).length, length === 10 ? 1 : 2);
      }
      t.like(await destination.counts(), { kinds: 45 });
    },
    ['postgres', 'mysql'],
  );
}

testEngines('a table with far fewer rows than there are keys is scanned once', async (t, engine) => {
  const { source, destination } = await createPair(
    t,
    engine,
    `${NUMBERS} CREATE TABLE owners (id INTEGER PRIMARY KEY);
     INSERT INTO owners SELECT a.n * 1000 + b.n FROM thousand a, thousand b WHERE a.n < 120;
     CREATE TABLE pets (id INTEGER PRIMARY KEY, owner INTEGER, FOREIGN KEY (owner) REFERENCES owners (id));
     CREATE INDEX pets_owner ON pets (owner);
     INSERT INTO pets SELECT n, n * 101 FROM thousand;`,
  );
  const initial_targets = [{ table: 'owners', where: 'id % 10 <> 0' }];
  const run = await subset(t, { source, destination, initial_targets }, ['--verbose'], {
    env: { SUBSET_KEY_MEMORY_MB: '0.1' },
  });
  t.like(await destination.counts(), { owners: 108_000, pets: 900 });
  t.deepEqual(await destination.danglingLinks(), []);
  t.is(readsOf(run, 'pets').filter((line) => !line.includes(' where ')).length, 1);
});

testWith(['sqlite'], 'sqlite: many text keys match as text, whatever they hold', async (t) => {
  const { source, destination } = await createPair(
    t,
    'sqlite',
    `${NUMBERS} CREATE TABLE tags (code TEXT PRIMARY KEY, n INTEGER);
     CREATE TABLE uses (code TEXT REFERENCES tags, n INTEGER); CREATE INDEX uses_code ON uses (code);
     INSERT INTO tags SELECT n || tail, n FROM thousand, (SELECT '' AS tail UNION SELECT '.0' UNION SELECT '''"\\é😀' || char(1, 10, 13));
     INSERT INTO uses SELECT * FROM tags;`,
  );
  await load({ source, destination, initial_targets: [{ table: 'tags', where: "code NOT LIKE '%.0'" }] });
  await source.run(
    "DELETE FROM uses WHERE code LIKE '%.0'; DELETE FROM tags WHERE code LIKE '%.0'; DELETE FROM digits",
  );
  t.deepEqual(await destination.contents(), await source.contents());
});

testWith(['sqlite', 'postgres'], "postgres: a large table's key leaves its name to a later index", async (t) => {
  const { source, destination } = await createPair(
    t,
    'sqlite',
    `${NUMBERS} CREATE TABLE owners (id INTEGER PRIMARY KEY);
     INSERT INTO owners SELECT a.n * 1000 + b.n FROM thousand a, thousand b WHERE a.n < 11;
     CREATE TABLE pets (owner INTEGER REFERENCES owners); CREATE INDEX owners_pkey ON pets (owner);
     INSERT INTO pets VALUES (7);`,
    'postgres',
  );
  await load({ source, destination, ...wholeTables('owners') });
  const indexed = "SELECT tablename FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1";
  t.deepEqual(await destination.column(indexed), ['owners', 'pets']);
});

testEngines(
  'that scan finds the children that match their parent only by collation',
  async (t, engine) => {
    const [type, code] =
      engine === 'mysql'
        ? ['VARCHAR(40)', (n) => `concat('${'k'.repeat(30)}', ${n})`]
        : ['TEXT COLLATE NOCASE', (n) => `'${'k'.repeat(30)}' || (${n})`];
    const { source, destination } = await createPair(
      t,
      engine,
      `${NUMBERS} CREATE TABLE owners (code ${type} PRIMARY KEY, n INTEGER);
       INSERT INTO owners SELECT ${code('a.n * 1000 + b.n')}, b.n FROM thousand a, thousand b WHERE a.n < 120;
       CREATE TABLE pets (id INTEGER PRIMARY KEY, owner ${type}, FOREIGN KEY (owner) REFERENCES owners (code));
       INSERT INTO pets SELECT n, ${code('n * 101')} FROM thousand;
       UPDATE pets SET owner = upper(owner) WHERE id % 3 = 0; UPDATE pets SET owner = NULL WHERE id = 1;`,
    );
    const initial_targets = [{ table: 'owners', where: 'n % 10 <> 0' }];
    const run = await subset(t, { source, destination, initial_targets }, ['--verbose']);
    const pets = await source.rows('SELECT * FROM pets WHERE id % 10 <> 0 AND id <> 1 ORDER BY id');
    t.deepEqual(await destination.rows('SELECT * FROM pets ORDER BY id'), pets);
    t.like(await destination.counts(), { owners: 108_000 });
    t.is(readsOf(run, 'pets').filter((line) => !line.includes(' where ')).length, 1);
  },
  ['mysql', 'sqlite'],
);
