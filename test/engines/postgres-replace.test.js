import { expectRows } from '../support/cases.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const testPostgres = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);
const REFRESH = { on_existing: 'replace', ...wholeTables('members') };

const APPLICATION = `
  CREATE TYPE rank AS ENUM ('low', 'high');
  CREATE DOMAIN nickname AS text CHECK (VALUE <> '');
  CREATE TABLE members (id serial PRIMARY KEY, rank rank, nickname nickname);
  CREATE FUNCTION enrol() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
  CREATE FUNCTION is_member(int) RETURNS boolean LANGUAGE sql IMMUTABLE AS 'SELECT true';
  CREATE FUNCTION score(rank) RETURNS int LANGUAGE sql AS 'SELECT 1';
  CREATE TABLE changes (tag text);
  CREATE FUNCTION log_change() RETURNS event_trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO public.changes VALUES (tg_tag); END';
  INSERT INTO members VALUES (1, 'low', 'al');`;

testPostgres('what hangs on replaced objects from outside is there afterwards', async (t) => {
  const source = await createDatabase(t, 'postgres', APPLICATION);
  const destination = await createDatabase(
    t,
    'postgres',
    `${APPLICATION}
     CREATE SCHEMA "Sign On";
     CREATE TABLE "Sign On".logins (id int, day int) PARTITION BY RANGE (day);
     CREATE TABLE "Sign On".early PARTITION OF "Sign On".logins FOR VALUES FROM (0) TO (9);
     CREATE TRIGGER "it's new" AFTER INSERT ON "Sign On".logins FOR EACH ROW WHEN (is_member(NEW.id)) EXECUTE FUNCTION enrol('a\\b');
     ALTER TABLE "Sign On".early DISABLE TRIGGER "it's new";
     COMMENT ON TRIGGER "it's new" ON "Sign On".logins IS 'adds a member';
     CREATE STATISTICS public.login_days ON id, day FROM "Sign On".early;
     CREATE CAST (rank AS int) WITH FUNCTION score(rank) AS ASSIGNMENT;
     CREATE PUBLICATION feed FOR TABLE members;
     CREATE EVENT TRIGGER on_change ON ddl_command_end WHEN TAG IN ('DROP TABLE', 'CREATE TABLE') EXECUTE FUNCTION log_change();`,
  );
  const before = await destination.schemaDump();
  await subset(t, { source, destination, ...REFRESH });
  t.is(await destination.schemaDump(), before);
  await expectRows(t, destination, { changes: [] });

  await source.run('DROP FUNCTION enrol');
  const { status, stderr } = await trySubset(t, { source, destination, ...REFRESH });
  t.is(status, 1);
  t.regex(stderr, /trigger it's new on table "Sign On".logins, which cannot be made anew/);
  t.is(await destination.schemaDump(), before);
});

testPostgres('a replace names each outside object that it would break', async (t) => {
  const source = await createDatabase(t, 'postgres', APPLICATION);
  const destination = await createDatabase(
    t,
    'postgres',
    `${APPLICATION}
     CREATE SCHEMA side;
     CREATE TABLE side.notes (id int DEFAULT nextval('members_id_seq'), rank rank, member int REFERENCES members);
     CREATE POLICY own ON side.notes USING (is_member(id));
     ALTER TABLE side.notes ADD CONSTRAINT known CHECK (is_member(id));
     CREATE INDEX by_membership ON side.notes (is_member(id));
     CREATE RULE copy AS ON INSERT TO side.notes DO ALSO INSERT INTO changes VALUES ('note');
     CREATE DOMAIN side.short AS nickname;
     CREATE TYPE side.ranks AS RANGE (subtype = rank);
     CREATE TYPE side.pair AS (first rank);
     CREATE VIEW side.everyone AS SELECT id FROM members;
     CREATE FUNCTION side.best() RETURNS rank LANGUAGE sql AS $$SELECT 'high'::rank$$;
     CREATE STATISTICS side.spread ON id, rank FROM members;
     CREATE TABLE side.visits (day int) PARTITION BY RANGE (day);
     CREATE TABLE public.old_visits PARTITION OF side.visits DEFAULT;`,
  );
  const before = await destination.schemaDump();
  const { status, stderr } = await trySubset(t, { source, destination, ...REFRESH });
  t.is(status, 1);
  const names = [
    'default value for column id of table side.notes',
    'column rank of table side.notes',
    'constraint notes_member_fkey',
    'policy own',
    'constraint known',
    'index side.by_membership',
    'rule copy',
    'type side.short',
    'type side.ranks',
    'column first of composite type side.pair',
    'view side.everyone',
    'function side.best()',
    'table public.old_visits',
  ];
  for (const name of names) t.true(stderr.includes(name), `${name} in ${stderr}`);
  t.is(await destination.schemaDump(), before);
});

testPostgres("an administrator's refresh keeps the owner and grants of every kind of object", async (t) => {
  const { user } = await createDestination(t, 'postgres');
  const more = `
    CREATE TYPE span AS RANGE (subtype = float8); CREATE TYPE pair AS (a int);
    CREATE COLLATION plain (locale = 'C'); CREATE STATISTICS spread ON id, rank FROM members;
    CREATE OPERATOR !! (function = is_member, rightarg = int); CREATE OPERATOR FAMILY odd USING btree;
    CREATE TEXT SEARCH CONFIGURATION words (copy = simple); CREATE TEXT SEARCH DICTIONARY terms (template = simple);
    CREATE AGGREGATE total (int) (sfunc = int4pl, stype = int); CREATE PROCEDURE tidy() LANGUAGE sql AS 'SELECT 1';
    CREATE MATERIALIZED VIEW tally AS SELECT count(*) FROM members; CREATE SEQUENCE tickets;`;
  const objects = [
    ...['TABLE members', 'TYPE rank', 'DOMAIN nickname', 'TYPE span', 'TYPE pair', 'COLLATION plain'],
    ...['STATISTICS spread', 'OPERATOR !! (NONE, int)', 'OPERATOR FAMILY odd USING btree', 'AGGREGATE total (int)'],
    ...['TEXT SEARCH CONFIGURATION words', 'TEXT SEARCH DICTIONARY terms', 'PROCEDURE tidy', 'FUNCTION score'],
    ...['MATERIALIZED VIEW tally', 'SEQUENCE tickets'],
  ];
  const source = await createDatabase(t, 'postgres', APPLICATION + more);
  const destination = await createDatabase(
    t,
    'postgres',
    `${APPLICATION}${more} ${objects.map((object) => `ALTER ${object} OWNER TO ${user};`).join('')}
     REVOKE USAGE ON TYPE rank FROM PUBLIC; GRANT USAGE ON DOMAIN nickname TO pg_monitor WITH GRANT OPTION;
     GRANT SELECT (id) ON members TO pg_monitor; REVOKE DELETE ON members FROM ${user};
     REVOKE ALL ON changes FROM CURRENT_USER;`,
  );
  const rights = `SELECT pg_describe_object(classid, objid, objsubid), deptype, refobjid FROM pg_shdepend
      WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
    UNION ALL SELECT concat(typname, ARRAY(SELECT unnest(typacl)::text ORDER BY 1)), 't', 0 FROM pg_type WHERE typacl IS NOT NULL
    UNION ALL SELECT concat(relname, relacl), 'r', 0 FROM pg_class WHERE relnamespace = 'public'::regnamespace
    UNION ALL SELECT concat(attname, attacl), 'c', 0 FROM pg_attribute WHERE attrelid = 'members'::regclass ORDER BY 1, 2`;
  const before = await destination.rows(rights);
  await subset(t, { source, destination, ...REFRESH });
  t.deepEqual(await destination.rows(rights), before);
});

testPostgres("the source's event trigger never fires on a load", async (t) => {
  const trigger = 'CREATE EVENT TRIGGER on_change ON ddl_command_end EXECUTE FUNCTION log_change();';
  const view = 'CREATE MATERIALIZED VIEW tally AS SELECT count(*) FROM members;';
  const source = await createDatabase(t, 'postgres', APPLICATION + view + trigger);
  const destination = await createDatabase(t, 'postgres');
  for (const settings of [{}, { post_subset_sql: ['SELECT 1'] }, { schema: 'existing' }]) {
    await subset(t, { source, destination, ...REFRESH, ...settings });
    await expectRows(t, destination, { changes: [] });
  }
  t.is(await destination.schemaDump(), await source.schemaDump());
});

testPostgres('published tables without a key are emptied, and keep their replica identity', async (t) => {
  const tables = `CREATE TABLE members (id int PRIMARY KEY); CREATE TABLE visits (member int REFERENCES members);
    CREATE TABLE calls (member int REFERENCES members) PARTITION BY LIST (member);
    CREATE TABLE all_calls PARTITION OF calls DEFAULT; ALTER TABLE visits REPLICA IDENTITY NOTHING;
    CREATE PUBLICATION feed FOR ALL TABLES WITH (publish_via_partition_root);`;
  const rows = (id) => ['members', 'visits', 'calls'].map((table) => `INSERT INTO ${table} VALUES (${id});`).join('');
  const source = await createDatabase(t, 'postgres', tables + rows(1));
  const destination = await createDatabase(t, 'postgres', tables + rows(2));
  await subset(t, { source, destination, ...REFRESH, schema: 'existing' });
  await expectRows(t, destination, { visits: [1], calls: [1] });
  t.is(await destination.schemaDump(), await source.schemaDump());

  await subset(t, {
    source,
    destination,
    ...REFRESH,
    pre_constraint_sql: ['DELETE FROM visits', 'UPDATE members SET id = 1'],
  });
  await expectRows(t, destination, { visits: [], members: [1] });
  t.is(await destination.schemaDump(), await source.schemaDump());
});

testPostgres("a host's triggers are held off with session_replication_role, and its links still checked", async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    'CREATE TABLE members (id int PRIMARY KEY); INSERT INTO members VALUES (1)',
  );
  if (Number(await source.value('SHOW server_version_num')) < 150000) {
    return t.pass('The right can be granted from 15 on.');
  }
  const { user, url } = await createDestination(t, 'postgres');
  const host = await createDatabase(
    t,
    'postgres',
    `CREATE TABLE members (id int PRIMARY KEY); CREATE TABLE badges (member int REFERENCES members ON DELETE CASCADE);
     INSERT INTO members VALUES (2); INSERT INTO badges VALUES (2);
     CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''fired''; END';
     CREATE TRIGGER guard BEFORE INSERT ON members FOR EACH ROW EXECUTE FUNCTION refuse();
     GRANT ALL ON members, badges TO ${user};`,
  );
  const config = { source, destination: url.replace(/[^/]+$/, host.name), ...REFRESH, schema: 'existing' };
  t.regex((await trySubset(t, config)).stderr, /Triggers would fire/);
  t.regex((await trySubset(t, { ...config, schema: 'copy' })).stderr, /must be owner.* set "schema" to "existing"/);

  await host.run(`GRANT SET ON PARAMETER session_replication_role TO ${user}`);
  t.teardown(() => host.run(`REVOKE SET ON PARAMETER session_replication_role FROM ${user}`));
  t.regex((await trySubset(t, config)).stderr, /badges.member → members would be broken/);
  await host.run('DELETE FROM badges');
  await subset(t, config);
  await expectRows(t, host, { members: [1] });
});
