// What a PostgreSQL source needs of its user, and what it keeps away from.
import { createLogin } from '../nightly/logins.js';
import { expectRows, target } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const test = (title, body) => testWith(['postgres'], `postgres: ${title}`, body);
const ITEM = "CREATE TABLE item (id int PRIMARY KEY, secret text); INSERT INTO item VALUES (1, 's');";
const AUTH = `CREATE SCHEMA auth; CREATE TABLE auth.users (id int PRIMARY KEY);
  CREATE FUNCTION auth.uid() RETURNS int LANGUAGE sql AS 'SELECT 7'; INSERT INTO auth.users VALUES (7);`;
const NOTES = `${AUTH} CREATE TABLE notes (id int PRIMARY KEY, author int DEFAULT auth.uid() CONSTRAINT by REFERENCES auth.users,
    editor int NOT NULL DEFAULT auth.uid(), CONSTRAINT known CHECK (auth.uid() > 0));
  COMMENT ON CONSTRAINT by ON notes IS 'link'; CREATE POLICY own ON notes USING (author = auth.uid());
  CREATE VIEW people AS SELECT id FROM auth.users; CREATE MATERIALIZED VIEW crowd AS SELECT count(*) FROM people;
  INSERT INTO notes VALUES (1, 7, 7);`;
const WITHOUT_AUTH = { ...wholeTables('notes'), excluded_schemas: 'au*' };

for (const [name, route] of Object.entries(routes)) {
  test(`${name} leaves out an excluded schema, and what depends on it`, async (t) => {
    const pair = await createPair(t, 'postgres', NOTES);
    const source = await createLogin(t, pair.source, (user) => `GRANT SELECT ON notes TO ${user}`);
    const { stderr } = await route(t, { ...pair, ...WITHOUT_AUTH, source });
    await expectRows(t, pair.destination, {
      notes: ['1|null|7'],
      "SELECT nspname FROM pg_namespace WHERE nspname = 'auth'": [],
    });
    if (name === 'load') t.regex(stderr, /Left out the view people/);
  });
}

test('what depends on an excluded schema is created where the destination has it', async (t) => {
  const pair = await createPair(t, 'postgres', NOTES);
  await pair.destination.run(AUTH);
  await subset(t, { ...pair, ...WITHOUT_AUTH, on_existing: 'merge' });
  await pair.destination.run('INSERT INTO notes (id) VALUES (2)');
  await expectRows(t, pair.destination, {
    notes: ['1|null|7', '2|7|7'],
    crowd: [1],
    "SELECT conname FROM pg_constraint WHERE conrelid = 'notes'::regclass AND contype IN ('c', 'f')": ['known'],
  });
});

test('a required link into an excluded schema stops the run', async (t) => {
  const pair = await createPair(t, 'postgres', `${NOTES} ALTER TABLE notes ALTER author SET NOT NULL`);
  const { status, stderr } = await trySubset(t, { ...pair, ...WITHOUT_AUTH });
  t.is(status, 2);
  t.regex(stderr, /Take auth out of excluded_schemas/);
  await subset(t, { ...pair, ...WITHOUT_AUTH }, ['--no-constraints']);
  await expectRows(t, pair.destination, { notes: ['1|7|7'] });
});

test('tables that may not be read are created as they are, with no PL/pgSQL', async (t) => {
  const sql = `${ITEM} CREATE SCHEMA "Va*ult"; CREATE TYPE mood AS ENUM ('ok');
    CREATE TABLE "Va*ult".keys (id serial PRIMARY KEY, n int GENERATED ALWAYS AS IDENTITY (START 5), m mood DEFAULT 'ok',
      t text COLLATE "C" NOT NULL UNIQUE CHECK (t <> ''), g int GENERATED ALWAYS AS (id * 2) STORED, item int REFERENCES item);
    CREATE INDEX ON "Va*ult".keys (lower(t)); COMMENT ON COLUMN "Va*ult".keys.t IS 'it''s';
    ALTER TABLE "Va*ult".keys ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON "Va*ult".keys FOR SELECT USING (id = 1);
    CREATE TRIGGER idle BEFORE UPDATE ON "Va*ult".keys FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
    CREATE VIEW key_ids AS SELECT id FROM "Va*ult".keys; ALTER TABLE item ADD key int REFERENCES "Va*ult".keys;
    CREATE TABLE log (id int PRIMARY KEY, at int DEFAULT 3) PARTITION BY RANGE (id); CREATE INDEX ON log (at);
    CREATE TABLE log_1 PARTITION OF log FOR VALUES FROM (0) TO (9); INSERT INTO log VALUES (4);
    REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC`;
  const pair = await createPair(t, 'postgres', sql);
  const source = await createLogin(t, pair.source, (user) => `GRANT SELECT ON item, log TO ${user}`);
  await subset(t, { ...pair, ...wholeTables('item', 'log'), source, excluded_tables: ['keys'] });
  await expectRows(t, pair.destination, { item: ['1|s|null'], log_1: ['4|3'], key_ids: [] });
  await pair.source.run('GRANT USAGE ON LANGUAGE plpgsql TO PUBLIC');
  t.is(await pair.destination.schemaDump(), await pair.source.schemaDump());
});

test('one message lists all missing rights, and rights on the copied columns are enough', async (t) => {
  const sql = `${ITEM} ${AUTH} CREATE TABLE hidden (id int); ALTER TABLE hidden ENABLE ROW LEVEL SECURITY`;
  const pair = await createPair(t, 'postgres', sql);
  const source = await createLogin(t, pair.source, (user) => `GRANT SELECT (id) ON item TO ${user}`);
  const { status, stderr } = await trySubset(t, { ...pair, ...wholeTables('item', 'users', 'hidden'), source });
  t.is(status, 1);
  const wanted = ['USAGE ON SCHEMA "auth"', 'SELECT ON "auth"."users"', 'SELECT ("secret") ON', 'BYPASSRLS'];
  for (const text of wanted) t.true(stderr.includes(text), stderr);
  await subset(t, { ...pair, ...wholeTables('item'), source, exclude_columns: ['secret'] });
  await expectRows(t, pair.destination, { item: ['1|null'] });
});

test("a source's schema option is where unqualified names are found", async (t) => {
  const sql = `${ITEM} CREATE SCHEMA "Stage"; CREATE TABLE "Stage".item (id int PRIMARY KEY, secret text);
    INSERT INTO "Stage".item VALUES (2, 'x'), (3, 'y')`;
  const pair = await createPair(t, 'postgres', sql);
  const config = { ...pair, ...target('item', 'id = (SELECT min(id) FROM item)'), mask: { 'item.secret': 'null' } };
  await subset(t, { ...config, source: `${pair.source.url}?schema=Stage` });
  await expectRows(t, pair.destination, { 'SELECT * FROM "Stage".item': ['2|null'], 'SELECT * FROM public.item': [] });
  const { stderr } = await trySubset(t, { ...config, source: `${pair.source.url}?schema=Stag` });
  t.regex(stderr, /has no schema "Stag"/);
});
