import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);
const ITEMS = 'CREATE TABLE items (id int PRIMARY KEY, name text); INSERT INTO items VALUES (1, $$one$$);';

/** Makes a destination that holds `old`, and gives the config that replaces it with a source that holds `sql`. */
async function refreshOf(t, sql, old = sql) {
  const [source, destination] = [await createDatabase(t, 'postgres', sql), await createDestination(t, 'postgres')];
  await destination.run(old);
  return { source, destination, on_existing: 'replace', keep_disconnected_tables: true, ...wholeTables('items') };
}

testPostgres('a refresh keeps the types that are unchanged, and gives new tables the default privileges', async (t) => {
  const types = (labels) => `CREATE TYPE same AS ENUM ('a'); CREATE TYPE grown AS ENUM (${labels});
    CREATE DOMAIN on_same AS same NOT NULL; CREATE TYPE on_grown AS (part grown);
    ${ITEMS} ALTER TABLE items ADD a on_same DEFAULT 'a', ADD b on_grown;`;
  const config = await refreshOf(
    t,
    `${types("'a', 'b'")} CREATE TABLE added (id serial, note text DEFAULT '"public"."items"');`,
    `${types("'a'")} COMMENT ON TYPE same IS 'stale';
     ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO pg_monitor;`,
  );
  const { source, destination } = config;
  const newest = await destination.value('SELECT max(oid) FROM pg_type');
  const { report } = await subset(t, config);
  t.deepEqual(report.notices, []);
  const kept = `SELECT typname FROM pg_type WHERE oid BETWEEN 16384 AND ${newest} AND typcategory <> 'A' ORDER BY 1`;
  t.deepEqual(await destination.column(kept), ['on_same', 'same']);
  t.is(await destination.value("SELECT has_table_privilege('pg_monitor', 'added', 'SELECT')"), 't');
  t.is(await destination.schemaDump(), await source.schemaDump());
});

testPostgres('what finds tables by a name in a string reads the new rows', async (t) => {
  const words =
    "CREATE MATERIALIZED VIEW words AS SELECT word FROM ts_stat('SELECT name::tsvector FROM public.items');";
  const config = await refreshOf(t, ITEMS + words);
  const { source, destination } = config;
  await source.run("INSERT INTO items VALUES (2, 'two')");
  t.deepEqual((await subset(t, config)).report.notices, []);
  t.deepEqual(await destination.column('SELECT word FROM words ORDER BY 1'), ['one', 'two']);

  await source.run(`CREATE FUNCTION is_item(int) RETURNS boolean LANGUAGE sql AS 'SELECT $1 IN (SELECT id FROM public.items)';
    CREATE TABLE notes (item int REFERENCES items CHECK (is_item(item)));
    INSERT INTO items VALUES (3, 'three'); INSERT INTO notes VALUES (3);`);
  t.regex((await subset(t, config)).stderr, /Readers of the destination wait .* function is_item/);
  t.deepEqual(await destination.column('SELECT item FROM notes'), ['3']);
});

testPostgres('a user who may not create a schema replaces in place, and is told that readers wait', async (t) => {
  const config = await refreshOf(t, ITEMS, 'CREATE TABLE items (id int)');
  const { destination } = config;
  await destination.run(`REVOKE CREATE ON DATABASE ${destination.name} FROM CURRENT_USER`);
  t.regex((await subset(t, config)).stderr, /Readers of the destination wait .* CREATE on the database/);
  t.deepEqual(await destination.column('SELECT name FROM items'), ['one']);
});

testPostgres('a row that a large load cannot store is named by its real table, and nothing is left', async (t) => {
  const many = 'INSERT INTO items SELECT n, n::text FROM generate_series(2, 50000) n;';
  // The first row passes this check only in the source, so nothing but the destination can refuse it.
  const check = `DO $$ BEGIN
    EXECUTE format('ALTER TABLE items ADD CHECK (id > 1 OR current_database() = %L)', current_database());
  END $$;`;
  const config = await refreshOf(t, `${ITEMS} ${many} ${check} ANALYZE`, ITEMS);
  const before = await config.destination.schemaDump();
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1, stderr);
  t.regex(stderr, /items_id_check.*The row is id.*1/);
  t.notRegex(stderr, /_subset_/);
  t.is(await config.destination.schemaDump(), before);
});
