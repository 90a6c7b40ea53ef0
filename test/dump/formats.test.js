import { subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { parseDataSet } from './xml.js';

const TYPES = {
  postgres: { bytes: 'bytea', plain: 'timestamp', zoned: 'timestamptz', literal: "'\\x00ff'" },
  mysql: { bytes: 'BLOB', plain: 'DATETIME(6)', zoned: 'TIMESTAMP(6) NULL', literal: "x'00ff'" },
};

testEngines(
  'dumpjson spells each kind of value as documented',
  async (t, engine) => {
    const { bytes, plain, zoned, literal } = TYPES[engine];
    const source = await createDatabase(
      t,
      engine,
      `CREATE TABLE items (id BIGINT PRIMARY KEY, price DECIMAL(6,2), raw ${bytes}, plain ${plain}, zoned ${zoned},
         due DATE, body JSON, nothing TEXT);
       INSERT INTO items VALUES (9007199254740993, 1.5, ${literal}, '2024-03-09 08:05:00.25', '2024-03-09 08:05:00',
         '2024-03-09', '{"a": [1.10]}', NULL);`,
    );
    const { stdout } = await subset(t, { source, ...wholeTables('items') }, ['dumpjson']);
    const [{ id, ...row }] = JSON.parse(stdout).items;
    t.regex(stdout, /"id": ?9007199254740993\b/);
    t.true(stdout.includes(await source.value('SELECT body FROM items')), 'JSON is embedded as it is');
    t.deepEqual(row, {
      price: '1.50',
      raw: 'AP8=',
      plain: '2024-03-09T08:05:00.25',
      zoned: '2024-03-09T08:05:00Z',
      due: '2024-03-09',
      body: { a: [1.1] },
      nothing: null,
    });
  },
  Object.keys(TYPES),
);

testEngines('dumps put parents first and rows in key order', async (t, engine) => {
  const source = await createDatabase(
    t,
    engine,
    `CREATE TABLE zoos (id INTEGER PRIMARY KEY);
     CREATE TABLE animals (id INTEGER, zoo_id INTEGER, PRIMARY KEY (id), FOREIGN KEY (zoo_id) REFERENCES zoos (id));
     INSERT INTO zoos VALUES (10), (9);
     INSERT INTO animals VALUES (30, 9), (4, 10), (200, 9), (-1, 10);`,
  );
  const { stdout } = await subset(t, { source, ...wholeTables('zoos') }, ['dumpjson']);
  t.deepEqual(
    Object.entries(JSON.parse(stdout)).map(([table, rows]) => `${table} ${rows.map(({ id }) => id)}`),
    ['zoos 9,10', 'animals -1,4,30,200'],
  );
});

testWith(['postgres'], 'a table outside the default schema is named schema.table', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    'CREATE SCHEMA archive; CREATE TABLE archive.items AS SELECT 1 AS n',
  );
  const { stdout } = await subset(t, { source, ...wholeTables('archive.items') }, ['dumpjson']);
  t.deepEqual(JSON.parse(stdout), { 'archive.items': [{ n: 1 }] });
});

testWith(['sqlite', 'xmllint'], 'dumpxml escapes names that XML forbids and omits NULLs', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE "order lines" (id INTEGER PRIMARY KEY, "1st" TEXT, "a<b" BLOB, "x:y" TEXT, missing TEXT);
     INSERT INTO "order lines" VALUES (1, '<&">', x'00ff', '', NULL);`,
  );
  const { stdout } = await subset(t, { source, ...wholeTables('order lines') }, ['dumpxml']);
  t.deepEqual(await parseDataSet(stdout), [
    ['order_x0020_lines', { id: '1', _x0031_st: '<&">', a_x003C_b: 'AP8=', x_x003A_y: '' }],
  ]);
});
