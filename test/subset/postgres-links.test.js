import { periodsOverlap } from '../../dist/codec/periods.js';
import { expectRows, target } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

const testPostgres = (title, body) => testEngines(title, body, ['postgres']);

async function takenIds(t, config, args = []) {
  const { stdout, stderr } = await subset(t, config, ['dumpjson', ...args]);
  const tables = Object.entries(JSON.parse(stdout)).filter(([, rows]) => rows.length > 0);
  return { ids: Object.fromEntries(tables.map(([name, rows]) => [name, rows.map(({ id }) => id)])), stderr };
}

const LEASES = `CREATE EXTENSION btree_gist;
  CREATE TABLE rate (id int NOT NULL, flat int, during daterange, PRIMARY KEY (flat, during WITHOUT OVERLAPS));
  CREATE TABLE lease (id int PRIMARY KEY, flat int, during daterange);
  INSERT INTO rate VALUES (1, 7, '[2030-01-01,2031-01-01)'), (2, 7, '[2031-01-01,2032-01-01)'), (3, 7, '[2032-01-01,2033-01-01)'), (4, 8, '(,)');
  INSERT INTO lease VALUES (10, 7, '[2030-03-01,2030-04-01)'), (11, 7, '[2030-12-01,2031-02-01)'), (12, 8, '[2030-03-01,2030-04-01)'),
    (13, 7, '[2032-06-01,2034-01-01)');
  ALTER TABLE lease ADD FOREIGN KEY (flat, PERIOD during) REFERENCES rate NOT VALID;`;

testPostgres('a link with a PERIOD joins the rows whose periods overlap', async (t) => {
  const { source, destination } = await createPair(t, 'postgres');
  if ((await source.value('SHOW server_version_num')) < 180_000) return t.pass('PERIOD came with PostgreSQL 18');
  await source.run(LEASES);
  const taken = async (config) => (await takenIds(t, { source, ...config })).ids;
  t.deepEqual(await taken(target('lease', 'id = 11')), { rate: [1, 2], lease: [11] });
  t.deepEqual(await taken(target('rate', 'id = 1')), { rate: [1], lease: [10] });
  t.deepEqual(await taken(target('rate', 'id < 3')), { rate: [1, 2], lease: [10, 11] });
  t.deepEqual(await taken({ ...target('rate', 'id = 1'), child_rows: 'any_parent' }), {
    rate: [1, 2],
    lease: [10, 11],
  });
  const owned = { source, ...target('rate', 'id = 1'), child_rows: 'owned', outside_parents: 'null' };
  t.deepEqual(JSON.parse((await subset(t, owned, ['dumpjson'])).stdout).lease, [
    { id: 10, flat: 7, during: '[2030-03-01,2030-04-01)' },
    { id: 11, flat: null, during: '[2030-12-01,2031-02-01)' },
  ]);

  const why = await subset(t, { source, ...target('rate', 'id = 1') }, ['why', 'lease.id:11']);
  t.regex(
    why.stdout,
    /all_parents rule needs the others too.*\n.*rate \(flat = 7, during = "\[2031-01-01,2032-01-01\)"\).* is left out/,
  );
  const how = await subset(t, { source, ...target('lease', 'id = 11') }, ['why', 'rate.id:2']);
  t.regex(how.stdout, /is in the subset:\n.*lease \(id = 11\): a root/);

  const nested = async (query) =>
    JSON.parse((await subset(t, { source, queries: [query] }, ['dumpjson', '--nested'])).stdout);
  const idsIn = (row) =>
    Object.values(row)
      .find(Array.isArray)
      .map(({ id }) => id);
  t.deepEqual((await nested({ from: 'lease', where: { $lt: { id: 12 } } })).map(idsIn), [[1, 2], [1]]);
  t.deepEqual((await nested({ from: 'rate', where: { 'lease.id': 11 }, include: ['lease'] })).map(idsIn), [
    [11],
    [11, 10],
  ]);

  const broken = [{ fk_table: 'lease', target_table: 'rate', preserve_fk_opportunistically: true }];
  const roots = [
    { table: 'rate', where: 'id = 1' },
    { table: 'lease', where: 'id < 12' },
  ];
  const cut = await subset(t, { source, initial_targets: roots, dependency_breaks: broken }, ['dumpjson']);
  t.deepEqual(
    JSON.parse(cut.stdout).lease.map(({ flat }) => flat),
    [7, null],
  );

  const { stderr } = await subset(t, { source, destination, ...target('lease', 'id IN (11, 13)') });
  t.regex(stderr, /lease\(flat, during\) → rate: 1 row is an orphan/);
  await expectRows(t, destination, { 'SELECT id FROM rate': [1, 2, 3], 'SELECT id FROM lease': [11, 13] });
});

testPostgres('periods that are already read overlap where they do on the server', async (t) => {
  const server = await createDatabase(t, 'postgres');
  const samples = {
    numrange: [
      '[1,2]',
      '[2,10)',
      '(2.0,2.05)',
      '[-3.5,1)',
      '(,-3.5]',
      '[9007199254740992,9007199254740993)',
      '[9007199254740993,)',
      'empty',
    ],
    tstzrange: [
      '[2030-01-01,2030-01-01 00:00:00.5)',
      '[2030-01-01 00:00:00.25,infinity)',
      '[-infinity,0100-01-01 BC)',
      '[0200-01-01 BC,2030-01-01]',
      '[10000-01-01,)',
    ],
    int4multirange: ['{[1,3),[7,9)}', '{[3,7)}', '{[8,20)}', '{}'],
  };
  for (const [type, texts] of Object.entries(samples)) {
    const all = `unnest(ARRAY['${texts.join("', '")}']::${type}[])`;
    for (const [a, b, overlap] of await server.rows(`SELECT a, b, a && b FROM ${all} a, ${all} b`)) {
      t.is(periodsOverlap(a, b), overlap === 't', `${a} && ${b}`);
    }
  }
});

testPostgres('links that differ by partition each count for their own rows', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    String.raw`CREATE TABLE cat (id int PRIMARY KEY); CREATE TABLE dog (id int PRIMARY KEY); CREATE TABLE vet (id int PRIMARY KEY);
     CREATE TABLE shot (id int, kind text, pet int NOT NULL, vet_id int) PARTITION BY LIST (kind);
     CREATE TABLE "cat\'s" PARTITION OF shot FOR VALUES IN ('cat') PARTITION BY RANGE (id);
     CREATE TABLE cat_all PARTITION OF "cat\'s" DEFAULT;
     CREATE TABLE dog_shot PARTITION OF shot FOR VALUES IN ('dog'); CREATE TABLE other_shot PARTITION OF shot DEFAULT;
     ALTER TABLE "cat\'s" ADD FOREIGN KEY (pet) REFERENCES cat;
     ALTER TABLE dog_shot ADD FOREIGN KEY (pet) REFERENCES dog, ADD FOREIGN KEY (vet_id) REFERENCES vet;
     INSERT INTO cat VALUES (1), (2); INSERT INTO dog VALUES (1), (3); INSERT INTO vet VALUES (5), (6);
     INSERT INTO shot VALUES (10, 'cat', 1, 5), (11, 'dog', 1, NULL), (12, 'dog', 3, NULL), (13, 'owl', 1, NULL);`,
  );
  const down = await takenIds(t, { source, ...target('cat', 'id = 1') });
  t.deepEqual(down.ids, { cat: [1], vet: [5], shot: [10] });
  const up = await takenIds(t, { source, ...target('shot', 'id > 11') });
  t.deepEqual(up.ids, { dog: [3], shot: [12, 13] });
  t.notRegex(down.stderr + up.stderr, /orphan/);
});
