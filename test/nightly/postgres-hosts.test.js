import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { asAdmin } from './logins.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);

/** A database that an ordinary user owns, and in which the host has run `sql(user)` as a superuser. */
async function createHosted(t, sql) {
  const destination = await createDestination(t, 'postgres');
  const admin = asAdmin(destination);
  await admin.run(sql(destination.user));
  return { destination, admin };
}

/** This is what a new Supabase project has, in small. The owner of the tables stands in for its service roles. */
const SUPABASE = `CREATE SCHEMA auth; CREATE SCHEMA storage; CREATE SCHEMA extensions;
  CREATE EXTENSION pgcrypto SCHEMA extensions;
  CREATE FUNCTION extensions.watch() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN NOTIFY api; END';
  CREATE EVENT TRIGGER api_watch ON ddl_command_end EXECUTE FUNCTION extensions.watch();
  CREATE TYPE auth.level AS ENUM ('one', 'two');
  CREATE TABLE auth.users (id int PRIMARY KEY, email text UNIQUE, level auth.level);
  CREATE TABLE auth.tokens (id bigserial PRIMARY KEY, user_id int REFERENCES auth.users ON DELETE CASCADE);
  CREATE TABLE auth.schema_migrations (version text PRIMARY KEY); INSERT INTO auth.schema_migrations VALUES ('1');
  COMMENT ON TABLE auth.users IS 'Logins'; ALTER TABLE auth.users ENABLE ROW LEVEL SECURITY;
  CREATE FUNCTION auth.uid() RETURNS int LANGUAGE sql AS 'SELECT 1';
  CREATE TABLE storage.objects (id int PRIMARY KEY, owner int REFERENCES auth.users);
  CREATE POLICY everyone ON storage.objects USING (true);`;

const PROTECTED_STORAGE = `CREATE FUNCTION storage.protect() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''protected''; END';
  CREATE TRIGGER protect BEFORE DELETE ON storage.objects EXECUTE FUNCTION storage.protect();`;

const supabaseRights = (user) => `ALTER ROLE ${user} BYPASSRLS; ALTER SCHEMA extensions OWNER TO ${user};
  GRANT USAGE ON SCHEMA auth, storage TO ${user}; GRANT ALL ON auth.users, auth.tokens, storage.objects TO ${user};
  GRANT SELECT ON auth.schema_migrations TO ${user}; GRANT ALL ON ALL SEQUENCES IN SCHEMA auth TO ${user};`;

const APP = `CREATE TABLE profiles (id int PRIMARY KEY REFERENCES auth.users ON DELETE CASCADE, name text);
  ALTER TABLE profiles ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON profiles USING (id = auth.uid());
  INSERT INTO auth.users VALUES (1, 'a'), (2, 'b'), (3, 'c'); INSERT INTO profiles VALUES (1, 'A'), (2, 'B'), (3, 'C');
  INSERT INTO auth.tokens (user_id) VALUES (1), (2), (3); INSERT INTO storage.objects VALUES (1, 1), (2, 2), (3, 3);
  CREATE FUNCTION welcome() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = ''
    AS 'BEGIN INSERT INTO public.profiles VALUES (NEW.id, ''new''); RETURN NEW; END';
  CREATE TRIGGER sign_up AFTER INSERT ON auth.users FOR EACH ROW EXECUTE FUNCTION welcome();`;

const user = (id) => ({ initial_targets: [{ table: 'auth.users', where: `id = ${id}` }] });

/** Runs a first load, a refresh, a merge and a load into the existing tables, and checks the destination after each. */
async function loadInEveryWay(t, pair, rootOf, check) {
  const runs = [
    [1, {}, ['1']],
    [2, { on_existing: 'replace' }, ['2']],
    [3, { on_existing: 'merge' }, ['2', '3']],
    [1, { on_existing: 'replace', schema: 'existing' }, ['1']],
  ];
  for (const [id, settings, ids] of runs) {
    const { report } = await subset(t, { ...pair, ...rootOf(id), ...settings });
    t.deepEqual(report.warnings, []);
    await check(ids);
  }
}

async function expectSupabaseCopies(t, source, { destination, admin }) {
  const schema = await source.schemaDump();
  await loadInEveryWay(t, { source, destination }, user, async (ids) => {
    const [found] = await admin.rows(`SELECT (SELECT array_agg(id ORDER BY id) FROM auth.users),
      (SELECT array_agg(id ORDER BY id) FROM profiles WHERE name <> 'new'), (SELECT array_agg(id ORDER BY id) FROM auth.tokens),
      (SELECT array_agg(id ORDER BY id) FROM storage.objects), (SELECT array_agg(version) FROM auth.schema_migrations)`);
    t.deepEqual(found, [...Array(4).fill(`{${ids}}`), '{1}']);
    t.is(await admin.schemaDump(), schema);
  });
  await admin.run("INSERT INTO auth.users VALUES (9, 'z'); INSERT INTO auth.tokens (user_id) VALUES (9)");
  t.is(await admin.value('SELECT name FROM profiles WHERE id = 9'), 'new');
}

testPostgres('a Supabase look-alike takes every kind of load, and keeps its sign-up trigger', async (t) => {
  const source = await createDatabase(t, 'postgres', SUPABASE + PROTECTED_STORAGE + APP);
  if (Number(await source.value('SHOW server_version_num')) < 150000) return t.pass('The grant needs version 15.');
  const replica = (role) => `GRANT SET ON PARAMETER session_replication_role TO ${role};`;
  const hosted = await createHosted(t, (role) => SUPABASE + PROTECTED_STORAGE + supabaseRights(role) + replica(role));
  t.teardown(() =>
    hosted.admin.run(`REVOKE SET ON PARAMETER session_replication_role FROM ${hosted.destination.user}`),
  );
  await expectSupabaseCopies(t, source, hosted);
});

testPostgres("the user's trigger on a host's table is held off without session_replication_role", async (t) => {
  const source = await createDatabase(t, 'postgres', SUPABASE + APP);
  await expectSupabaseCopies(t, source, await createHosted(t, (role) => SUPABASE + supabaseRights(role)));
});

testPostgres("the user's policies on a host's table outlive a refresh", async (t) => {
  const files = 'CREATE SCHEMA files; CREATE TABLE files.objects (id int PRIMARY KEY);';
  const policy = (name) =>
    `CREATE POLICY ${name} ON files.objects FOR UPDATE USING (id IN (SELECT id FROM public.items));`;
  const source = await createDatabase(
    t,
    'postgres',
    `${files} CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1); ${policy('copied')}`,
  );
  // Supabase lets the user write policies through an extension, for which owning the table stands in.
  const rights = (role) => `GRANT USAGE ON SCHEMA files TO ${role}; ALTER TABLE files.objects OWNER TO ${role}`;
  const { destination, admin } = await createHosted(t, (role) => files + rights(role));
  const config = { source, destination, ...wholeTables('items'), on_existing: 'replace' };
  await subset(t, config);
  await destination.run(policy('local'));
  const before = await admin.schemaDump();
  await subset(t, config);
  t.deepEqual(await admin.column('SELECT polname FROM pg_policy ORDER BY 1'), ['copied', 'local']);
  t.is(await admin.schemaDump(), before);
});

const MANAGED = `CREATE SCHEMA host_tools; CREATE EXTENSION pg_buffercache SCHEMA host_tools; CREATE EXTENSION citext;
  CREATE TABLE host_tools.heartbeat (id int PRIMARY KEY); INSERT INTO host_tools.heartbeat VALUES (7);`;

const forced = (table) => `ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
  CREATE POLICY own ON ${table} USING (id = current_setting('app.tenant')::int);`;

const TENANTS = `CREATE TABLE tenants (id serial PRIMARY KEY, name citext); INSERT INTO tenants (name) VALUES ('a'), ('b'), ('c');
  CREATE TABLE tickets (id int PRIMARY KEY REFERENCES tenants); INSERT INTO tickets VALUES (1), (2), (3);
  CREATE MATERIALIZED VIEW open_tickets AS SELECT id FROM tickets; ${forced('tenants')} ${forced('tickets')}`;

testPostgres('a managed host with forced row security takes every kind of load', async (t) => {
  const source = await createDatabase(t, 'postgres', MANAGED + TENANTS);
  const { destination, admin } = await createHosted(t, () => MANAGED);
  const schema = await source.schemaDump();
  const tenant = (id) => ({ initial_targets: [{ table: 'tenants', where: `id = ${id}` }] });
  await loadInEveryWay(t, { source, destination }, tenant, async (ids) => {
    t.deepEqual(await admin.column('SELECT id FROM open_tickets ORDER BY id'), ids);
    t.is(await admin.value('SELECT id FROM host_tools.heartbeat'), '7');
    t.is(await admin.schemaDump(), schema);
  });
  const { stderr } = await trySubset(t, { source, destination, ...tenant(2), schema: 'existing' });
  t.regex(stderr, /has rows in 2 tables/);
});

const MAGNITUDE = "CREATE FUNCTION magnitude(int) RETURNS int LANGUAGE internal IMMUTABLE AS 'int4abs';";

testPostgres('what needs a superuser is left out, with all that depends on it', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    `${MAGNITUDE} CREATE EXTENSION pg_buffercache;
    CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1); CREATE INDEX by_size ON items (magnitude(id));
    CREATE VIEW sizes AS SELECT magnitude(id) FROM items; CREATE VIEW more_sizes AS SELECT * FROM sizes;
    CREATE VIEW buffers AS SELECT bufferid FROM pg_buffercache; CREATE VIEW plain AS SELECT id FROM items;`,
  );
  const destination = await createDestination(t, 'postgres');
  const { report } = await subset(t, { source, destination, ...wholeTables('items') });
  const named = report.warnings.map((warning) => /^Left out the \w+ (\w+)/.exec(warning)?.[1]);
  t.deepEqual(named.sort(), ['buffers', 'by_size', 'magnitude', 'more_sizes', 'pg_buffercache', 'sizes']);
  t.deepEqual(await destination.column('SELECT id FROM plain'), ['1']);
});

testPostgres(
  "a table that needs a superuser's object stops the run, and the printed statement mends that",
  async (t) => {
    const items = 'CREATE TABLE items (id int PRIMARY KEY CHECK (magnitude(id) < 9)); INSERT INTO items VALUES (1)';
    const source = await createDatabase(t, 'postgres', MAGNITUDE + items);
    const destination = await createDestination(t, 'postgres');
    const config = { source, destination, ...wholeTables('items'), on_existing: 'replace' };
    const { status, stderr } = await trySubset(t, config);
    t.is(status, 1);
    t.deepEqual(await destination.tables(), []);
    await asAdmin(destination).run(/CREATE FUNCTION.*;/s.exec(stderr)[0]);
    await subset(t, config);
    t.deepEqual(await destination.column('SELECT id FROM items'), ['1']);
  },
);

testPostgres('one message lists every missing right, and granting them is enough', async (t) => {
  const source = await createDatabase(t, 'postgres', SUPABASE + APP);
  const { destination, admin } = await createHosted(
    t,
    (role) => `${SUPABASE} ALTER SCHEMA extensions OWNER TO ${role};
    GRANT TRIGGER ON auth.users TO ${role}`,
  );
  const config = { source, destination, ...user(1), on_existing: 'replace' };
  const before = await admin.schemaDump();
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.is(await admin.schemaDump(), before);
  await admin.run(stderr.match(/^ +(GRANT|ALTER) .*/gm).join('\n'));
  await subset(t, config);
  t.deepEqual(await admin.column('SELECT name FROM profiles'), ['A']);
});

testPostgres('an excluded schema of the destination is not counted, emptied or dropped', async (t) => {
  const tables = 'CREATE SCHEMA audit; CREATE TABLE audit.log (id int PRIMARY KEY);';
  const source = await createDatabase(
    t,
    'postgres',
    `${tables} CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1)`,
  );
  const destination = await createDestination(t, 'postgres');
  await destination.run(`${tables} INSERT INTO audit.log VALUES (5)`);
  const config = { source, destination, ...wholeTables('items'), excluded_schemas: ['aud*'] };
  for (const command of [[], ['-y'], ['clear', '-y'], ['flush', '-y']]) {
    await subset(t, config, command);
    t.deepEqual(await destination.column('SELECT id FROM audit.log'), ['5']);
  }
});

const ITEMS = 'CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1);';
const LISTED = 'CREATE MATERIALIZED VIEW listed AS SELECT id FROM items;';

testPostgres('a materialized view that is left out keeps no other from being refreshed', async (t) => {
  const sizes = 'CREATE MATERIALIZED VIEW a_sizes AS SELECT magnitude(id) FROM items';
  const source = await createDatabase(t, 'postgres', MAGNITUDE + ITEMS + LISTED + sizes);
  const destination = await createDestination(t, 'postgres');
  const { stderr } = await subset(t, { source, destination, ...wholeTables('items') });
  t.regex(stderr, /Left out the refresh of the materialized view "public"."a_sizes"/);
  t.deepEqual(await destination.column('SELECT id FROM listed'), ['1']);
});

testPostgres("a host's materialized view or sequence keeps none of the user's from its state", async (t) => {
  const tools = 'CREATE SCHEMA tools; CREATE SEQUENCE tools.beat;';
  const load = 'CREATE MATERIALIZED VIEW tools.load AS SELECT 1 AS n;';
  const numbers = "CREATE SEQUENCE numbers; SELECT setval('numbers', 40), setval('tools.beat', 70)";
  const source = await createDatabase(t, 'postgres', tools + load + ITEMS + LISTED + numbers);
  const closed = () => tools + load;
  const openWithoutView = (role) => `${tools} GRANT USAGE ON SCHEMA tools TO ${role}`;
  for (const host of [closed, openWithoutView]) {
    const { destination, admin } = await createHosted(t, host);
    const { report } = await subset(t, { source, destination, ...wholeTables('items') });
    t.is(report.warnings.length, 1);
    t.regex(report.warnings[0], /refresh of the materialized view "tools"."load"/);
    t.deepEqual(await admin.rows("SELECT id, nextval('numbers'), nextval('tools.beat') FROM listed"), [
      ['1', '41', '1'],
    ]);
  }
});

const COUNTED = 'CREATE TABLE a (id serial PRIMARY KEY); CREATE TABLE b (id serial PRIMARY KEY);';

/** Makes a pair whose destination has another role's tables. The user may move a's sequence, and only read b's. */
async function createCountedPair(t, sql) {
  const source = await createDatabase(t, 'postgres', `${COUNTED} INSERT INTO a VALUES (5); INSERT INTO b VALUES (5)`);
  const { destination, admin } = await createHosted(
    t,
    (role) => `${COUNTED} GRANT ALL ON a, b, a_id_seq TO ${role}; GRANT SELECT ON b_id_seq TO ${role}; ${sql}`,
  );
  return { admin, config: { source, destination, ...wholeTables('a', 'b'), schema: 'existing' } };
}

testPostgres("the missing rights include those to refresh a view and to move another role's sequence", async (t) => {
  const { admin, config } = await createCountedPair(t, 'CREATE MATERIALIZED VIEW seen AS SELECT id FROM a');
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.is(await admin.value("SELECT pg_relation_size('a')"), '0', 'No row was written, even to be rolled back.');
  await admin.run(stderr.match(/^ +(GRANT|ALTER) .*/gm).join('\n'));
  await subset(t, config);
  t.deepEqual(await admin.rows("SELECT id, nextval('b_id_seq') FROM seen"), [['5', '6']]);
});

testPostgres("the right to move another role's sequence is missing only if it is behind the keys", async (t) => {
  const { admin, config } = await createCountedPair(t, '');
  const { stderr } = await trySubset(t, config);
  t.regex(stderr, /nothing was changed.*\n +GRANT UPDATE ON SEQUENCE \S*b_id_seq TO/);
  t.deepEqual(await admin.rows('SELECT last_value, (SELECT count(*) FROM a) FROM a_id_seq'), [['1', '0']]);
  await admin.run("SELECT setval('b_id_seq', 100)");
  await subset(t, config);
  t.deepEqual(await admin.column('SELECT id FROM b'), ['5']);
});

testPostgres('of the materialized views on excluded schemas, those that can be made are refreshed', async (t) => {
  const schema = (name) => `CREATE SCHEMA ${name}; CREATE TABLE ${name}.log AS SELECT 3 AS id;`;
  const view = (name) => `CREATE MATERIALIZED VIEW of_${name} AS SELECT id FROM ${name}.log;`;
  const source = await createDatabase(
    t,
    'postgres',
    ITEMS + schema('gone') + schema('kept') + view('gone') + view('kept'),
  );
  const destination = await createDestination(t, 'postgres');
  await destination.run(schema('kept'));
  await subset(t, { source, destination, ...wholeTables('items'), excluded_schemas: ['gone', 'kept'] });
  t.deepEqual(await destination.column('SELECT id FROM of_kept'), ['3']);
});
