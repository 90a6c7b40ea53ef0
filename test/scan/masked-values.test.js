import { masking, tryModule } from '../mask/support.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { copies, numbers, scanned } from './support.js';

const sqlite = (title, body) => testWith(['sqlite'], `sqlite: ${title}`, body);

const USERS = `CREATE TABLE users (id int PRIMARY KEY, email varchar(80), name varchar(80));
  INSERT INTO users VALUES (1, 'zq@corp.com', 'Zoë Quarrington'), (2, 'ix@corp.com', 'Ivo Xanthos');`;
const USER_MASKS = { 'users.email': 'email', 'users.name': 'name' };

testEngines(
  'scan finds masked values whole and in text, JSON and bytes, until rules deal with them',
  async (t, engine) => {
    const source = await createDatabase(
      t,
      engine,
      `${USERS}
    CREATE TABLE log (id int PRIMARY KEY, a text, b text, c json, d ${engine === 'postgres' ? 'bytea' : 'blob'}, e text);
    INSERT INTO log VALUES
      (1, 'ZQ@corp.com', 'Met ZOE QUARRINGTON today', '{"x": ["by Ivo Xanthos"]}', 'To: ix@corp.com', 'Ivo Xanthosson'),
      (2, 'ix@corp.com', 'nothing', '{}', NULL, 'Zoë');`,
    );
    t.deepEqual(await scanned(t, { source, ...masking(USER_MASKS, 'users', 'log') }), {
      'log.a': copies(2, 'email', 'users.email'),
      'log.b': copies(1, 'text', 'users.name'),
      'log.c': copies(1, 'json', 'users.name'),
      'log.d': copies(1, 'redact', 'users.email'),
    });
    const advised = { a: 'email', b: 'text', c: { rule: 'json', paths: { '$.x': 'text' } }, d: 'redact' };
    t.deepEqual(await scanned(t, { source, ...masking({ ...USER_MASKS, ...advised }, 'users', 'log') }), {});
  },
);

testWith(['postgres'], 'postgres: scan looks into arrays, search vectors and generated columns', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    `${USERS}
    ALTER TABLE users ADD small text GENERATED ALWAYS AS (lower(name)) STORED;
    CREATE TABLE log (id int PRIMARY KEY, a text[], b tsvector, c text, d text GENERATED ALWAYS AS (upper(c)) STORED);
    INSERT INTO log VALUES (1, '{x,"Ivo Xanthos"}', to_tsvector('simple', 'Zoë Quarrington says yes'), 'ix@corp.com');`,
  );
  t.deepEqual(await scanned(t, { source, ...masking({ ...USER_MASKS, c: 'keep', d: 'email' }, 'users', 'log') }), {
    'log.a': copies(1, 'name', 'users.name'),
    'log.b': copies(1, 'constant', 'users.name'),
    'log.d': { kind: 'masked_value', rows: 1, sources: ['log.d', 'users.email'] },
  });
});

sqlite('a value is found however it is escaped or punctuated, and a name also from its two columns', async (t) => {
  const texts = ['{"x":"a\\nZo\\u00eb Wood"}', '/find?q=Zo%C3%AB%20Wood', 'wood, zoe', 'ref 4155552671', 's/zoe.wood/'];
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE users (id int PRIMARY KEY, first_name text, last_name text, phone text);
    INSERT INTO users VALUES (1, 'Zoë', 'Wood', '(415) 555-2671');
    CREATE TABLE log (id integer PRIMARY KEY, a text, b bigint);
    INSERT INTO log (a) VALUES ${texts.map((text) => `('${text}')`)}, ('Zoe likes wood'), ('94155552671');
    INSERT INTO log (b) VALUES (4155552671);`,
  );
  const mask = { first_name: 'first_name', last_name: 'last_name', phone: 'phone' };
  const findings = await scanned(t, { source, ...masking(mask, 'users', 'log') });
  t.like(findings['log.a'], { rows: texts.length, sources: ['users.last_name', 'users.phone'] });
  t.like(findings['log.b'], { rows: 1, sources: ['users.phone'] });
});

sqlite('a value is found amid bytes that are no text', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `${USERS} CREATE TABLE log (id int PRIMARY KEY, a blob);
    INSERT INTO log VALUES (1, x'80ff${Buffer.from('by Ivo Xanthos').toString('hex')}00fe');`,
  );
  t.deepEqual(await scanned(t, { source, ...masking(USER_MASKS, 'users', 'log') }), {
    'log.a': copies(1, 'null', 'users.name'),
  });
});

sqlite('copies of masked bytes are found, as bytes and in hex', async (t) => {
  const [key, picture] = ['deadbeef00112233', `ffd8${'01'.repeat(200)}`];
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id int PRIMARY KEY, a blob, b blob NOT NULL, c text);
    INSERT INTO t VALUES (1, x'${key}', x'${picture}aa', 'id=${key}'), (2, x'${picture}aa', x'${picture}bb', NULL);`,
  );
  t.deepEqual(await scanned(t, { source, ...masking({ a: 'hash' }, 't') }), {
    't.b': copies(1, 'hash', 't.a'),
    't.c': copies(1, 'text', 't.a'),
  });
});

sqlite('redact is not advised for a value that it has left', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id int PRIMARY KEY, a text, b text);
    INSERT INTO t VALUES (1, '4111111111111111', '{"x": 4111111111111111}');`,
  );
  t.deepEqual(await scanned(t, { source, ...masking({ a: 'credit_card', b: 'redact' }, 't') }), {
    't.b': copies(1, 'json', 't.a'),
  });
});

sqlite('short and common values are left aside', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id integer PRIMARY KEY, a text, place text);
    INSERT INTO t (a, place) VALUES ('Ann', 'Wolfenbüttel'), ('Johnson', NULL), ('12345678', NULL), ('1990-06-15', NULL),
      ('Thank you', NULL), ('administrator', NULL), ('Featherstonehaugh', NULL);
    INSERT INTO t (a) ${numbers(6)} SELECT 'Former Member' FROM numbers;
    CREATE TABLE log (id integer PRIMARY KEY, b text);
    INSERT INTO log (b) SELECT 'See ' || a FROM t UNION ALL SELECT 'In Wolfenbüttel';`,
  );
  t.deepEqual(await scanned(t, { source, ...masking({ a: 'scramble', place: 'city' }, 't', 'log') }), {
    'log.b': copies(1, 'text', 't.a'),
  });
});

sqlite('a lone last name counts in a linked table, and elsewhere only if many rows have one', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE users (id int PRIMARY KEY, a text);
    INSERT INTO users VALUES (1, 'Quarrington');
    CREATE TABLE visits (id integer PRIMARY KEY, user_id int REFERENCES users, b text);
    INSERT INTO visits ${numbers(30)} SELECT n, 1, iif(n = 1, 'Mrs Quarrington', 'none') FROM numbers;
    CREATE TABLE films (id integer PRIMARY KEY, few text, many text);
    INSERT INTO films SELECT id, b, iif(id < 5, 'By Quarrington', 'none') FROM visits;`,
  );
  t.deepEqual(await scanned(t, { source, ...masking({ a: 'last_name' }, 'users', 'films') }), {
    'visits.b': copies(1, 'text', 'users.a'),
    'films.many': copies(4, 'text', 'users.a'),
  });
});

sqlite('what json and redact take out counts as masked, and what they leave is checked', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id int PRIMARY KEY, doc text, note text, copy text);
    INSERT INTO t VALUES
      (1, '{"who": "Ivo Xanthos", "hi": "Dear Ivo Xanthos"}', 'A long note from zq@corp.com', 'is zq@corp.com'),
      (2, '{"who": "Uma Yarrowby", "ok": "Dear Uma Yarrowby"}', 'Uma Yarrowby, uy@corp.com', 'A long note from');`,
  );
  const doc = { rule: 'json', paths: { '$.who': 'name', '$.ok': 'keep' } };
  t.deepEqual(await scanned(t, { source, ...masking({ doc, note: 'redact' }, 't') }), {
    't.doc': copies(1, 'json', 't.doc'),
    't.note': copies(1, 'text', 't.doc'),
    't.copy': copies(1, 'redact', 't.note'),
  });
});

sqlite(
  "a stand-in that is another person's real name is no finding, but a value that a function leaves is",
  async (t) => {
    const source = await createDatabase(t, 'sqlite', USERS);
    const scan = async (name) => {
      const mask = `{ email: () => 'dev@corp.com', name: ${name} }`;
      return (await tryModule(t, { source, ...masking({}, 'users') }, mask, ['scan'])).stdout;
    };
    t.regex(await scan("(_, row) => (row.id === 1 ? 'Ivo Xanthos' : 'Zoë Quarrington')"), /^No column holds/);
    t.regex(await scan('(name) => name.toUpperCase()'), /^users\.name: real values of users\.name in 2 rows/);
  },
);

sqlite('rows that a where passes over may look personal, but must not hold masked values', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `${USERS} ALTER TABLE users ADD note text;
    INSERT INTO users VALUES (3, 'boss@staff.org', 'Ivo Xanthos', 'Ask boss@staff.org');`,
  );
  const customers = (rule) => ({ rule, where: 'id < 3' });
  const mask = { email: customers('email'), name: customers('name'), note: customers('redact') };
  const scan = (more) => scanned(t, { source, ...masking({ ...mask, ...more }, 'users') });
  t.deepEqual(await scan(), {});
  await source.run("UPDATE users SET note = 'Ask zq@corp.com' WHERE id = 3");
  t.deepEqual(await scan(), { 'users.note': copies(1, 'redact', 'users.email') });
  t.deepEqual(await scan({ note: [customers('redact'), 'keep'] }), {});
});

sqlite('the digests spill to disk, and every copy is still counted', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id integer PRIMARY KEY, code text, line text);
    INSERT INTO t ${numbers(6000)} SELECT n, 'member-' || n, 'For member-' || (n * 3) || '.' FROM numbers;`,
  );
  const env = { SUBSET_KEY_MEMORY_MB: '0.01' };
  t.deepEqual(await scanned(t, { source, ...masking({ code: 'hash' }, 't') }, { env }), {
    't.line': copies(2000, 'text', 't.code'),
  });
});
