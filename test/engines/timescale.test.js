import { expectRows, lines } from '../support/cases.js';
import { routes, subset, trySubset } from '../support/cli.js';
import { createDatabase, createDestination, nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { URL_VARIABLES } from '../support/needs.js';

const onTimescale = { serverUrl: process.env[URL_VARIABLES.timescale] };

/** The older chunks of `readings` are compressed, and those of `alerts` are in a schema of the user's. */
const METRICS = `CREATE EXTENSION timescaledb;
  CREATE TABLE devices (id integer PRIMARY KEY);
  CREATE TABLE readings (at timestamptz NOT NULL, device_id integer REFERENCES devices, value numeric);
  SELECT create_hypertable('readings', 'at', 'device_id', 2, chunk_time_interval => interval '5 days');
  CREATE TABLE alerts (id bigint PRIMARY KEY, device_id integer REFERENCES devices);
  SELECT create_hypertable('alerts', 'id', chunk_time_interval => 10, associated_schema_name => 'public');
  CREATE TABLE replies (alert_id bigint REFERENCES alerts);
  INSERT INTO devices SELECT generate_series(1, 10);
  INSERT INTO readings SELECT timestamptz '2024-01-01' + n / 20 * interval '30 minutes', n % 10 + 1, n % 5
    FROM generate_series(0, 19999) n;
  INSERT INTO alerts SELECT n, n % 10 + 1 FROM generate_series(1, 40) n;
  INSERT INTO replies SELECT id FROM alerts;
  CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''fired''; END';
  CREATE TRIGGER guard BEFORE INSERT ON alerts FOR EACH ROW EXECUTE FUNCTION refuse();
  CREATE MATERIALIZED VIEW daily WITH (timescaledb.continuous) AS
    SELECT time_bucket('1 day', at) AS day, device_id, sum(value) AS total FROM readings GROUP BY 1, 2;
  CREATE VIEW busiest AS SELECT max(total) FROM daily;
  ANALYZE;
  ALTER TABLE readings SET (timescaledb.compress, timescaledb.compress_segmentby = 'device_id');
  SELECT compress_chunk(chunk) FROM show_chunks('readings', older_than => timestamptz '2024-01-12') chunk;
  SELECT add_retention_policy('readings', interval '100 years');`;

const device = (id) => ({ initial_targets: [{ table: 'devices', where: `id = ${id}` }] });
const DIMENSIONS = `SELECT hypertable_name, column_name, time_interval, integer_interval, num_partitions
  FROM timescaledb_information.dimensions WHERE hypertable_schema = 'public'`;

async function rowsOfDevices(source, ids) {
  const ofDevices = (table) => lines(source, `SELECT * FROM ${table} WHERE device_id IN (${ids})`);
  return { readings: await ofDevices('readings'), alerts: await ofDevices('alerts') };
}

for (const [route, fill] of Object.entries(routes)) {
  testWith(['timescale'], `timescale: a hypertable is one again after ${route}`, async (t) => {
    const source = await createDatabase(t, 'postgres', METRICS, onTimescale);
    const destination = await createDatabase(t, 'postgres', undefined, onTimescale);
    const { stderr } = await fill(t, { source, destination, ...device(3) });
    t.regex(stderr, /jobs are not copied.*policy_retention/);
    t.notRegex(stderr, /Warning|_hyper_/);
    await expectRows(t, destination, {
      ...(await rowsOfDevices(source, 3)),
      replies: [2, 12, 22, 32],
      daily: await lines(source, 'SELECT * FROM daily WHERE device_id = 3'),
      [DIMENSIONS]: await lines(source, DIMENSIONS),
      'SELECT count(*) FROM ONLY readings': [0],
    });
  });
}

testWith(['timescale'], 'timescale: a copy is refreshed and merged into', async (t) => {
  const source = await createDatabase(t, 'postgres', METRICS, onTimescale);
  const destination = nameDatabase(t, 'postgres', onTimescale);
  const { stderr } = await subset(t, { source, destination, ...device(3) });
  const estimate = await source.value("SELECT to_char(approximate_row_count('readings'), 'FM99,999')");
  t.regex(stderr, new RegExp(`^readings +~${estimate} +2,000 `, 'm'));
  await subset(t, { source, destination, ...device(4), on_existing: 'replace' });
  await expectRows(t, destination, {
    ...(await rowsOfDevices(source, 4)),
    [DIMENSIONS]: await lines(source, DIMENSIONS),
  });
  await subset(t, { source, destination, ...device(5), on_existing: 'merge' });
  await expectRows(t, destination, await rowsOfDevices(source, [4, 5]));
});

testWith(['timescale'], "timescale: the application's own hypertables are filled, and replaced", async (t) => {
  const source = await createDatabase(t, 'postgres', METRICS, onTimescale);
  const destination = await createDatabase(t, 'postgres', METRICS, onTimescale);
  await subset(t, { source, destination, ...device(3), schema: 'existing', on_existing: 'replace' });
  await expectRows(t, destination, await rowsOfDevices(source, 3));
  await subset(t, { source, destination, ...device(4), on_existing: 'replace' });
  await expectRows(t, destination, await rowsOfDevices(source, 4));
});

testWith(['timescale'], 'timescale: a continuous aggregate in another schema stops a replacement', async (t) => {
  const source = await createDatabase(t, 'postgres', METRICS, onTimescale);
  const reports = `CREATE SCHEMA reports; CREATE MATERIALIZED VIEW reports.hourly WITH (timescaledb.continuous) AS
    SELECT time_bucket('1 hour', at), count(*) FROM readings GROUP BY 1 WITH NO DATA;`;
  const destination = await createDatabase(t, 'postgres', METRICS + reports, onTimescale);
  const { stderr } = await trySubset(t, { source, destination, ...device(3), on_existing: 'replace' });
  t.regex(stderr, /would break .*continuous aggregate reports\.hourly/);
  t.is(await destination.value('SELECT count(*) FROM readings'), '20000');
});

for (const engine of ['postgres', 'sqlite']) {
  testWith(['timescale', engine], `timescale: a keyless hypertable as a target goes to plain ${engine}`, async (t) => {
    const source = await createDatabase(t, 'postgres', METRICS, onTimescale);
    const destination = await createDestination(t, engine);
    const where = "value = 2 AND at < '2024-01-20'";
    await subset(t, { source, destination, initial_targets: [{ table: 'readings', where }] });
    t.deepEqual(await destination.tables(), ['alerts', 'devices', 'readings', 'replies']);
    const byDevice = (condition) => `SELECT device_id, count(*) FROM readings WHERE ${condition} GROUP BY 1`;
    await expectRows(t, destination, { [byDevice('1 = 1')]: await lines(source, byDevice(where)) });
  });
}
