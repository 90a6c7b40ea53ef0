import { expectRows } from '../support/cases.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

testEngines('an excluded column does not get out through the columns that are computed from it', async (t, engine) => {
  // PostgreSQL computes no column from another computed one.
  const chained = engine === 'postgres' ? 'upper(secret)' : 'upper(lowered)';
  const { source, destination } = await createPair(
    t,
    engine,
    `CREATE TABLE diver (id int PRIMARY KEY, secret varchar(20), lowered varchar(20) GENERATED ALWAYS AS (lower(secret)) STORED,
       raised varchar(20) GENERATED ALWAYS AS (${chained}) STORED, depth int, doubled int GENERATED ALWAYS AS (depth * 2) STORED);
     CREATE TABLE badge (id int PRIMARY KEY, pin varchar(20), code varchar(20) GENERATED ALWAYS AS (lower(pin)) STORED UNIQUE);
     CREATE TABLE door (id int PRIMARY KEY, code varchar(20), FOREIGN KEY (code) REFERENCES badge (code));
     INSERT INTO diver (id, secret, depth) VALUES (1, 'Narwhal', 4);`,
  );
  const config = { source, ...wholeTables('diver'), exclude_columns: ['diver.secret'] };
  const { stdout, stderr } = await subset(t, config, ['dumpjson']);
  t.deepEqual(JSON.parse(stdout).diver, [{ id: 1, depth: 4, doubled: 8 }]);
  t.regex(stderr, /diver\.raised is computed from the excluded secret/);
  await subset(t, { ...config, destination });
  await expectRows(t, destination, { diver: ['1|null|null|null|4|8'] });

  const refused = await trySubset(t, { ...config, exclude_columns: ['pin'] }, ['dumpjson']);
  t.is(refused.status, 2);
  t.regex(refused.stderr, /badge\.code is computed from the excluded pin, and is part of a key or a link/);
});

testEngines(
  'an exclusion covers the heirs of the table that it names',
  async (t, engine) => {
    const source = await createDatabase(
      t,
      engine,
      `CREATE TABLE trail (id int); CREATE TABLE trail_old () INHERITS (trail); CREATE TABLE trail_older () INHERITS (trail_old);
       CREATE TABLE guest (id int, pin text); CREATE TABLE vip (pin_size int GENERATED ALWAYS AS (length(pin)) STORED) INHERITS (guest);
       INSERT INTO trail_older VALUES (1); INSERT INTO vip VALUES (2, '4711');`,
    );
    const config = { source, passthrough_tables: ['*'], excluded_tables: ['trail'], exclude_columns: ['guest.pin'] };
    const rows = JSON.parse((await subset(t, config, ['dumpjson'])).stdout);
    t.deepEqual(Object.values(rows).flat(), [{ id: 2 }]);
  },
  ['postgres'],
);

testEngines(
  'an id beside a column that names its type is not inferred as a link',
  async (t, engine) => {
    const source = await createDatabase(
      t,
      engine,
      `CREATE TABLE parts (id int PRIMARY KEY); CREATE TABLE objects (id int PRIMARY KEY);
       CREATE TABLE a (part_id int, part_type text); CREATE TABLE b ("partId" int, "partType" text);
       CREATE TABLE c (part_id int, part_class_name text); CREATE TABLE d (object_id int, content_type_id int);
       CREATE TABLE plain (part_id int, part_type_id int, type text);`,
    );
    const { stderr } = await subset(t, { source, ...wholeTables('parts'), infer_foreign_keys: true }, ['dumpjson']);
    t.deepEqual(stderr.match(/Inferred the link .*/g), ['Inferred the link plain.part_id → parts.']);
    t.regex(stderr, /b\.partId → parts is not inferred, as partType suggests/);
  },
  ['sqlite'],
);
