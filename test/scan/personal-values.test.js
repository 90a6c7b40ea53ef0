import { masking } from '../mask/support.js';
import { wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { numbers, scanned } from './support.js';

const sqlite = (title, body) => testWith(['sqlite'], `sqlite: ${title}`, body);

sqlite('scan reports what looks personal by name or value, and no stand-in or kept column', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE users (id int PRIMARY KEY, last_name text, phone text, a text, b text, c text);
    INSERT INTO users VALUES
      (1, 'Wood', NULL, 'ann@corp.com', 'Call +49 30 901820', '{"first_name": "Ann", "n": 1}'),
      (2, 'Lee', NULL, 'bob@corp.com', 'Version 1.2.3.4', '{"n": 2}');`,
  );
  t.deepEqual(await scanned(t, { source, ...wholeTables('users') }), {
    'users.last_name': { kind: 'last_name', rows: 2, rule: 'last_name' },
    'users.a': { kind: 'email', rows: 2, rule: 'email' },
    'users.b': { kind: 'phone', rows: 1, rule: 'redact' },
    'users.c': { kind: 'first_name', rows: 1, rule: 'json' },
  });
  const mask = { last_name: 'keep', a: 'email', b: 'redact', c: 'redact' };
  t.deepEqual(Object.keys(await scanned(t, { source, ...masking(mask, 'users') })), ['users.c']);
  mask.c = { rule: 'json', paths: { '$.first_name': 'first_name' } };
  t.deepEqual(await scanned(t, { source, ...masking(mask, 'users') }), {});
});

sqlite('every copied row is read and no other, and order numbers are not taken for cards', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id integer PRIMARY KEY, a text, b text, c text);
    INSERT INTO t ${numbers(9000)} SELECT n, 'line ' || n, 'line ' || n, 4000000000000000 + n FROM numbers;
    UPDATE t SET a = 'from 203.0.113.7' WHERE id = 4567;
    UPDATE t SET b = 'was $2b$12$R9h/cIPz0gi.URNNX3kh2OPST9/PgBkqquzi.Ss7KIUgO2t0jWMUW' WHERE id = 7654;`,
  );
  const scan = (where) => scanned(t, { source, initial_targets: [{ table: 't', where }] });
  t.deepEqual(await scan('id > 0'), {
    't.a': { kind: 'ip', rows: 1, rule: 'redact' },
    't.b': { kind: 'password', rows: 1, rule: 'text' },
  });
  t.deepEqual(await scan('id < 4567'), {});
});

sqlite('in a table of keys and values, a key that no rule fits is reported', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE user_meta (id integer PRIMARY KEY, meta_key text, meta_value text);
    INSERT INTO user_meta (meta_key, meta_value) VALUES ('email', 'ann@corp.com'), ('last_name', 'Lee'), ('theme', 'dark');`,
  );
  const under = (key) => ({ rule: key, where: `meta_key = '${key}'` });
  const scan = (rule) => scanned(t, { source, ...masking({ meta_value: rule }, 'user_meta') });
  t.like(await scan(under('email')), { 'user_meta.meta_value': { kind: 'last_name', rows: 1 } });
  t.deepEqual(await scan([under('email'), under('last_name')]), {});
});
