import { expectRows } from '../support/cases.js';
import { routes, subset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair, nameDatabase, unchecked } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);
const ITEMS = 'CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1);';

for (const [route, fill] of Object.entries(routes)) {
  testPostgres(`functions and views keep the source's search path and time zone, by ${route}`, async (t) => {
    const { source, destination } = await createPair(
      t,
      'postgres',
      `CREATE SCHEMA "Shop"; SET search_path = "Shop"; SET TimeZone = 'Asia/Tokyo';
       CREATE FUNCTION twice(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 2 * $1';
       CREATE FUNCTION price(int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN twice($1); END';
       CREATE TABLE sales (id int PRIMARY KEY CHECK (price(id) > 0), at timestamptz);
       CREATE INDEX ON sales (price(id)); INSERT INTO sales VALUES (1, '2020-01-01 20:00+00');
       CREATE MATERIALIZED VIEW public.days AS SELECT at::date FROM sales;
       CREATE MATERIALIZED VIEW "Shop".days AS SELECT * FROM public.days;
       CREATE FUNCTION count_days() RETURNS bigint LANGUAGE plpgsql AS 'BEGIN RETURN (SELECT count(*) FROM "Shop".days); END';
       CREATE MATERIALIZED VIEW a_count AS SELECT count_days();
       CREATE MATERIALIZED VIEW idle AS SELECT 1 WITH NO DATA;`,
    );
    await source.run(`ALTER DATABASE ${source.name} SET search_path = "Shop", public;
      ALTER DATABASE ${source.name} SET TimeZone = 'Asia/Tokyo';`);
    const { report } = await fill(t, { source, destination, ...wholeTables('Shop.sales') });
    t.deepEqual(report.warnings, []);
    t.is(await destination.schemaDump(), await source.schemaDump());
    await expectRows(t, destination, {
      'SELECT * FROM "Shop".days, "Shop".a_count': ['2020-01-02|1'],
      'SELECT matviewname FROM pg_matviews WHERE NOT ispopulated': ['idle'],
    });
  });
}

testPostgres("a new database gets the source's encoding, locale and settings, and another is told apart", async (t) => {
  const existing = await createDatabase(t, 'postgres');
  const [source, created] = [nameDatabase(t, 'postgres'), nameDatabase(t, 'postgres')];
  await existing.run(`CREATE DATABASE ${source.name} TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C';
    ALTER DATABASE ${source.name} SET search_path = "$user", "a, b", public;
    ALTER DATABASE ${source.name} SET app.token = 'hunter2';`);
  await source.run(ITEMS);
  const first = await subset(t, { source, destination: created, ...wholeTables('items') });
  await expectRows(t, created, {
    "SELECT current_setting('server_encoding'), datcollate FROM pg_database WHERE datname = current_database()": [
      'LATIN1|C',
    ],
    "SELECT current_setting('search_path'), current_setting('app.token', true)": ['"$user", "a, b", public|null'],
    items: [1],
  });
  t.regex(first.stderr, /lacks these settings of the source database: app\.token\./);
  const second = await subset(t, { source, destination: existing, ...wholeTables('items') });
  t.regex(second.stderr, /the source encoding LATIN1 and collation C/);
  t.regex(second.stderr, /app\.token, search_path/);
});

testPostgres("the user's SQL runs in the destination's time zone and date order", async (t) => {
  const { source, destination } = await createPair(t, 'postgres', `${ITEMS} ALTER TABLE items ADD at timestamptz;`);
  await destination.run(`ALTER DATABASE ${destination.name} SET TimeZone = 'Asia/Tokyo';
    ALTER DATABASE ${destination.name} SET DateStyle = 'SQL, DMY';`);
  await subset(t, {
    source,
    destination,
    ...wholeTables('items'),
    post_subset_sql: ["UPDATE items SET at = '02/03/2020 09:00'"],
  });
  await expectRows(t, destination, { items: ['1|2020-03-02 00:00:00+00'] });
});

testPostgres('only the link that has orphans is left unvalidated, and a comment goes with its link', async (t) => {
  const { source, destination } = await createPair(
    t,
    'postgres',
    `${ITEMS} CREATE TABLE kinds (id int PRIMARY KEY); INSERT INTO kinds VALUES (1), (2);
     CREATE TABLE tags (id int CONSTRAINT of_item REFERENCES items CONSTRAINT of_kind REFERENCES kinds) PARTITION BY LIST (id);
     CREATE TABLE all_tags PARTITION OF tags DEFAULT;
     COMMENT ON CONSTRAINT of_kind ON tags IS 'what it is';
     ${unchecked('postgres', 'INSERT INTO tags VALUES (1), (2);')}`,
  );
  const config = { source, destination, on_existing: 'replace', ...wholeTables('tags') };
  const links =
    "SELECT conname, convalidated FROM pg_constraint WHERE contype = 'f' AND conrelid = 'all_tags'::regclass";
  await subset(t, config);
  await expectRows(t, destination, { [links]: ['of_item|f', 'of_kind|t'] });
  await subset(t, config, ['--no-constraints']);
  await expectRows(t, destination, { [links]: [], tags: [1, 2] });
});

testPostgres("an extension's configured rows and the links to them are copied, and kept up to date", async (t) => {
  // Any table can be made part of an extension, so this needs none that the server may lack.
  const extension = `CREATE EXTENSION citext; CREATE TABLE units (id int PRIMARY KEY, label text, built_in boolean);
    INSERT INTO units VALUES (1, 'metre', true); ALTER EXTENSION citext ADD TABLE units;
    UPDATE pg_extension SET extconfig = ARRAY['units'::regclass], extcondition = '{WHERE NOT built_in}' WHERE extname = 'citext';`;
  const source = await createDatabase(
    t,
    'postgres',
    `${extension} INSERT INTO units VALUES (2, 'rod \\ it''s', false);
     CREATE TABLE items (id int PRIMARY KEY, unit int CONSTRAINT in_unit REFERENCES units); INSERT INTO items VALUES (1, 2);`,
  );
  const destination = await createDatabase(t, 'postgres', extension);
  const config = { source, destination, on_existing: 'replace', ...wholeTables('items') };
  const { report } = await subset(t, config);
  t.deepEqual(report.warnings, []);
  const links = "SELECT conname, convalidated FROM pg_constraint WHERE contype = 'f'";
  await expectRows(t, destination, { units: ['1|metre|t', "2|rod \\ it's|f"], [links]: ['in_unit|t'] });

  await source.run("UPDATE units SET label = 'perch' WHERE id = 2");
  await subset(t, config);
  await expectRows(t, destination, { units: ['1|metre|t', '2|perch|f'] });

  await source.run(
    "INSERT INTO units VALUES (3, 'Ann', false); UPDATE items SET unit = 3; ALTER TABLE items ADD note text",
  );
  const masked = await subset(t, { ...config, mask: { note: 'null' } });
  t.regex(masked.stderr, /Not copied: the rows of the extension table public\.units/);
  await expectRows(t, destination, { 'SELECT id FROM units': [1, 2], [links]: ['in_unit|f'] });
});
