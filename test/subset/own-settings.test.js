import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireBinary } from '../support/binaries.js';
import { subset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { output } from '../support/process.js';

const testPostgres = (title, body) => testEngines(title, body, ['postgres']);

/** The first column of a query, as psql gives it under the database's own settings. */
async function inPsql(database, sql) {
  const text = await output(requireBinary('psql'), ['-XqAt', '-v', 'ON_ERROR_STOP=1', database.url], { input: sql });
  return text.split('\n').filter(Boolean);
}

function changeSettings(database, settings) {
  return database.run(settings.map((setting) => `ALTER DATABASE ${database.name} SET ${setting};`).join('\n'));
}

const ODD_SETTINGS = [
  "timezone = 'Pacific/Auckland'",
  "datestyle = 'German, DMY'",
  "intervalstyle = 'sql_standard'",
  'standard_conforming_strings = off',
  'extra_float_digits = -3',
  "bytea_output = 'escape'",
  'transform_null_equals = on',
  'search_path = lookups, public',
];

const VOYAGES = String.raw`
  CREATE SCHEMA lookups; CREATE SCHEMA addons; CREATE EXTENSION citext SCHEMA addons;
  CREATE TABLE lookups.wanted AS SELECT 3 AS id;
  CREATE TABLE voyage (id int PRIMARY KEY, sailed timestamptz, took interval, miles float8, log bytea, ship addons.citext, calls timestamptz[]);
  INSERT INTO voyage SELECT n, '2023-05-03 00:00+00'::timestamptz + n * interval '5 hours', make_interval(days => -1, hours => n - 5),
    n / 7.0, decode('00ff0' || n, 'hex'), (ARRAY['Tui', 'tui', 'a\b', 'it''s', NULL])[n % 5 + 1], ARRAY['2020-01-01 00:00+00'::timestamptz]
  FROM generate_series(1, 9) n;`;

const CONDITIONS = [
  "sailed >= '04.05.2023' AND sailed < '05.05.2023'",
  "sailed::date = '2023-05-03'",
  "date_trunc('day', sailed) = '2023-05-04'",
  "sailed::text LIKE '04.05.2023 0%'",
  "took = '-1 2:00:00'",
  "miles::text = '0.142857142857'",
  String.raw`log::text = '\\000\\377\\002'`,
  String.raw`ship = 'a\\b' OR ship = 'it\'s' OR ship = 'it\'s limit 1' OR ship = '\''`,
  "ship = 'tui'",
  'ship = NULL',
  'id IN (SELECT id FROM wanted)',
  "id = 1 AND current_date = (now() AT TIME ZONE 'Pacific/Auckland')::date AND extract(hour FROM sailed) = 17",
];

testPostgres('a where picks the rows that it picks in psql, and their values stay exact', async (t) => {
  const copies = CONDITIONS.map(
    (_, at) => `CREATE TABLE voyage_${at} AS TABLE voyage; ALTER TABLE voyage_${at} ADD PRIMARY KEY (id);`,
  );
  const { source, destination } = await createPair(t, 'postgres', VOYAGES + copies.join('\n'));
  await changeSettings(source, ODD_SETTINGS);
  const targets = CONDITIONS.map((where, at) => ({ table: `voyage_${at}`, where }));
  await subset(t, { source, destination, initial_targets: targets });
  for (const { table, where } of targets) {
    const ids = await inPsql(source, `SELECT id FROM ${table} WHERE ${where}`);
    t.true(ids.length > 0 && ids.length < 9, where);
    const whole = `SELECT v::text FROM ${table} v`;
    t.deepEqual(
      await destination.column(`${whole} ORDER BY id`),
      await source.column(`${whole} WHERE id IN (${ids}) ORDER BY id`),
      where,
    );
  }
});

const TIDES = String.raw`
  CREATE SCHEMA lookups; CREATE SCHEMA addons; CREATE EXTENSION citext SCHEMA addons;
  CREATE TABLE port (code addons.citext PRIMARY KEY);
  CREATE TABLE tide (at timestamptz PRIMARY KEY, port addons.citext, metres float8);
  CREATE TABLE reading (id int PRIMARY KEY, at timestamptz, taken timestamptz);
  INSERT INTO port VALUES ('a\b'), ('other');
  INSERT INTO tide SELECT '2023-05-03 00:00+00'::timestamptz + n * interval '1 hour', 'A\B', n / 7.0 FROM generate_series(1, 60) n;
  INSERT INTO reading SELECT row_number() OVER (ORDER BY at), at, at FROM tide;`;

testPostgres(
  "filters, orders, links' conditions and given values follow the source's settings, and samples do not",
  async (t) => {
    const source = await createDatabase(t, 'postgres', TIDES);
    const dump = async (config, args = []) => {
      const { folder } = await subset(t, { source, ...config }, ['dumpjson', '-o', 'rows.json', ...args]);
      return JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8'));
    };
    const ids = (rows) => rows.reading.map(({ id }) => String(id));
    const sample = {
      initial_targets: [{ table: 'tide', where: 'metres > 1', percent: 40, order_by: 'metres DESC', limit: 9 }],
    };
    const before = await dump(sample);
    await changeSettings(source, ODD_SETTINGS);
    t.is(before.tide.length, 9);
    t.deepEqual(await dump(sample), before);

    const link = (table, column, parent, key, where) => ({
      fk_table: table,
      fk_columns: [column],
      target_table: parent,
      target_columns: [key],
      where,
    });
    const walked = await dump({
      initial_targets: [{ table: 'port', where: "code <> 'other'" }],
      upstream_filters: [{ table: 'tide', condition: "at::date = '04.05.2023'" }],
      fk_augmentation: [
        link('tide', 'port', 'port', 'code'),
        link('reading', 'at', 'tide', 'at', 'extract(hour FROM taken) < 3'),
      ],
    });
    t.is(walked.tide.length, 24);
    t.deepEqual(
      ids(walked),
      await inPsql(
        source,
        "SELECT id FROM reading WHERE at::date = '04.05.2023' AND extract(hour FROM taken) < 3 ORDER BY id",
      ),
    );

    const ordered = await dump({ initial_targets: [{ table: 'reading', order_by: 'taken::time', limit: 1 }] });
    t.deepEqual(ids(ordered), await inPsql(source, 'SELECT id FROM reading ORDER BY taken::time, id LIMIT 1'));
    t.deepEqual(ids(await dump({}, ['--row', 'reading.taken:04.05.2023 02:00'])), ['14']);
    // psql would not find this function, but the schemas of extensions are searched where nothing else helps.
    t.is(
      (await dump({ initial_targets: [{ table: 'port', where: "citext_eq(code, 'OTHER')" }] })).port[0].code,
      'other',
    );
  },
);

testPostgres('with the usual settings, a where costs no further statement', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    "CREATE TABLE visit (day date PRIMARY KEY); INSERT INTO visit VALUES ('2019-02-01'), ('2019-01-02');",
  );
  await changeSettings(source, ["timezone = 'Etc/UTC'", "datestyle = 'ISO, DMY'", "lc_monetary = 'C'"]);
  const config = { source, initial_targets: [{ table: 'visit', where: "day = '01/02/2019'" }] };
  const { stdout, stderr } = await subset(t, config, ['dumpjson', '-v']);
  t.deepEqual(JSON.parse(stdout), { visit: [{ day: '2019-02-01' }] });
  t.notRegex(stderr, /pg_catalog\.set_config\('(TimeZone|DateStyle)/);
});
