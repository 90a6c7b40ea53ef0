import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { routes, subset, trySubset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';
import { dumped, masking, ruleOn, tryModule } from './support.js';

const constant = (value) => ({ rule: 'constant', value });
const template = (value) => ({ rule: 'template', value });
const keepWhere = (where) => ({ rule: 'keep', where });
const BYTES = { postgres: 'bytea', mysql: 'varbinary(200)', sqlite: 'blob' };
const bytes = (engine, text) => (engine === 'postgres' ? `'${text}'` : `x'${Buffer.from(text).toString('hex')}'`);

/** `mail` stands before the columns that its template reads, and `settings` has no key. */
const sqlFor = (engine) => `
  CREATE TABLE users (id int PRIMARY KEY, mail varchar(80) NOT NULL UNIQUE, name varchar(40), role varchar(10),
    joined date, profile json, prefs json, old_mail ${BYTES[engine]});
  CREATE TABLE visits (id int PRIMARY KEY, user_id int, came date, went date, FOREIGN KEY (user_id) REFERENCES users (id));
  CREATE TABLE settings (user_id int, k varchar(10), v varchar(80), FOREIGN KEY (user_id) REFERENCES users (id));
  INSERT INTO users VALUES
    (1, 'root@staff.org', 'Root', 'staff', '2024-01-01', '{"tags": []}', NULL, NULL),
    (2, 'ada@lovelace.uk', 'Ada Lovelace', NULL, '2024-01-01',
      '{"n": 7000000000000000001, "mail": "ada@lovelace.uk", "token": "lovelace"}', '{"a": "lovelace"}', ${bytes(engine, 'ada@lovelace.uk')}),
    (3, 'anon@lovelace.uk', NULL, 'user', NULL, NULL, NULL, NULL);
  INSERT INTO visits VALUES (1, 1, '2024-01-02', '2024-03-01'), (2, 2, '2024-01-02', '2024-03-01');
  INSERT INTO settings VALUES (2, 'mail', 'ada@lovelace.uk'), (2, 'pin', 'lovelace'), (2, 'pin', 'lovelace'), (2, 'theme', 'dark');`;

const byUser = (by) => ({ rule: 'date_shift', days: 300, by });
const MASK = {
  'users.id': 'hash',
  'users.mail': [keepWhere("role = 'staff' -- they log in"), template('{name|slug}.{id}@example.test')],
  'users.name': { rule: 'name', where: 'users.id > 1' },
  joined: byUser('id'),
  came: byUser('user_id'),
  went: byUser('user_id'),
  profile: { rule: 'json', paths: { '$.mail': 'email', '$..token': 'remove' } },
  prefs: constant({ a: [1, null] }),
  old_mail: 'email',
  'settings.v': [
    { rule: 'email', where: "k = 'mail'" },
    { ...constant(null), where: "k = 'pin';" },
  ],
};
const COUNTS = {
  users: { id: 3, mail: 2, name: 1, joined: 2, profile: 1, prefs: 1, old_mail: 1 },
  visits: { user_id: 2, came: 2, went: 2 },
  settings: { user_id: 4, v: 3 },
};
const ADA_MASKED = 'irene.baumbach.d1mifwoetwlv@example.net';
const countsOf = ({ tables }) => Object.fromEntries(Object.entries(tables).map(([name, { masked }]) => [name, masked]));
const days = (from, to) => (Date.parse(to) - Date.parse(from)) / 86_400_000;

async function checkCopy(t, copy) {
  const hash = await ruleOn('hash', { kind: 'integer', bits: 32 });
  const user = async (id, columns) =>
    (await copy.rows(`SELECT ${columns} FROM users WHERE id = ${hash(String(id))}`))[0];
  t.deepEqual(await user(1, 'mail, name'), ['root@staff.org', 'Root']);
  t.deepEqual(await user(2, 'mail, name'), [`destiny.schmeler.${hash('2')}@example.test`, 'Destiny Schmeler']);
  t.deepEqual(await user(3, 'mail, name'), [`.${hash('3')}@example.test`, null]);
  const documents = (await user(2, 'profile, prefs')).map((text) => text.replaceAll(' ', ''));
  t.deepEqual(documents, [`{"n":7000000000000000001,"mail":"${ADA_MASKED}"}`, '{"a":[1,null]}']);
  t.is(await copy.value(`SELECT count(*) FROM users WHERE old_mail = ${bytes(copy.engine, ADA_MASKED)}`), '1');
  t.deepEqual(await copy.column('SELECT v FROM settings ORDER BY k'), [ADA_MASKED, null, null, 'dark']);
  const dates = await copy.rows(
    'SELECT joined, came, went FROM users JOIN visits ON user_id = users.id ORDER BY visits.id',
  );
  t.deepEqual(
    dates.map(([joined]) => joined),
    ['2024-10-27', '2023-04-30'],
  );
  for (const [joined, came, went] of dates) t.deepEqual([days(joined, came), days(came, went)], [1, 59]);
}

testEngines('rules go by the row: where, lists, templates and shared shifts', async (t, engine) => {
  const pair = await createPair(t, engine, sqlFor(engine));
  const { report } = await subset(t, { ...pair, ...masking(MASK, 'users') });
  await checkCopy(t, pair.destination);
  t.deepEqual(countsOf(report), COUNTS);
});

testWith(['postgres', 'sqlite'], 'such rules hold across engines, in a script', async (t) => {
  const source = await createDatabase(t, 'postgres', sqlFor('postgres'));
  const destination = await createDatabase(t, 'sqlite');
  await routes.dumpsql(t, { source, destination, ...masking(MASK, 'users') });
  await checkCopy(t, destination);
});

testWith(
  ['sqlite'],
  'sqlite: such rules hold in queries, nested dumps and the cache, and plan lists them',
  async (t) => {
    const source = await createDatabase(t, 'sqlite', sqlFor('sqlite'));
    const folder = temporaryFolder(t);
    const { initial_targets, ...masks } = masking(MASK);
    const config = { source, ...masks, cache: 'cache', queries: [{ from: 'users' }, { from: 'visits' }] };
    const dump = () => subset(t, config, ['dumpjson', '--nested'], { folder });
    const [first, second] = [await dump(), await dump()];
    t.regex(first.stdout, /root@staff\.org.*destiny\.schmeler.*dark/s);
    t.notRegex(first.stdout, /lovelace/i);
    t.is(second.stdout, first.stdout);
    const entries = readdirSync(join(folder, 'cache'), { recursive: true }).filter((name) => name.endsWith('cache'));
    t.not(entries.length, 0);

    const { stdout } = await subset(t, config, ['plan']);
    t.regex(stdout, /users\.mail: keep in some rows, else template\n/);
    t.regex(stdout, /users\.profile: json \(\$\.mail, \$\.\.token\)\n/);
    t.regex(stdout, /visits\.user_id: hash\n/);
  },
);

testWith(['postgres'], 'postgres: a where is decided in each partition and heir', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    `CREATE TABLE notes (n int, author text, copies text[]) PARTITION BY LIST (n);
     CREATE TABLE notes_1 PARTITION OF notes FOR VALUES IN (1);
     CREATE TABLE notes_2 PARTITION OF notes FOR VALUES IN (2);
     CREATE TABLE people (n int, author text);
     CREATE TABLE staff (desk int) INHERITS (people);
     INSERT INTO notes VALUES (1, 'Ada', '{Ada}'), (2, 'Ada', '{Ada}');
     INSERT INTO staff VALUES (1, 'Ada', 0), (2, 'Ada', 0);`,
  );
  const rule = { ...template('no. {n}'), where: 'n = 2' };
  const mask = { 'notes.author': rule, 'people.author': rule, copies: { ...constant(['a b', null]), where: 'n = 1' } };
  const { notes, staff } = await dumped(t, { source, ...masking(mask, 'notes', 'staff') });
  const byNumber = (rows, column) => Object.fromEntries(rows.map((row) => [row.n, row[column]]));
  for (const rows of [notes, staff]) t.deepEqual(byNumber(rows, 'author'), { 1: 'Ada', 2: 'no. 2' });
  t.deepEqual(byNumber(notes, 'copies'), { 1: ['a b', null], 2: ['Ada'] });
});

testEngines('a stand-in is never a value that a unique column keeps', async (t, engine) => {
  const rows = Array.from({ length: 99 }, (_, at) => `(${at + 1}, ${at + 1}, ${at % 3 || 'NULL'}, 7, '${at + 10}')`);
  const pair = await createPair(
    t,
    engine,
    `CREATE TABLE seats (id int PRIMARY KEY, code int UNIQUE, kind int, hall int, label varchar(3), UNIQUE (hall, label));
     INSERT INTO seats VALUES ${rows};`,
  );
  const mask = { code: { rule: 'hash', where: 'kind = 1' }, label: [keepWhere('kind = 2'), 'scramble'] };
  await subset(t, { ...pair, ...masking(mask, 'seats') });
  const copied = await pair.destination.rows('SELECT id, code, kind, label FROM seats ORDER BY id');
  t.is(copied.length, 99);
  for (const [id, code, kind, label] of copied) {
    t.deepEqual([code === id, label === String(Number(id) + 9)], [kind !== '1', kind === '2'], id);
  }
  const few = await dumped(t, {
    source: pair.source,
    ...masking(mask),
    initial_targets: [{ table: 'seats', where: 'id = 2' }],
  });
  t.is(String(few.seats[0].code), copied[1][1], 'the stand-in does not depend on the rows that are taken');
});

testWith(['sqlite'], 'sqlite: a row that such a rule cannot mask stops the run, and is not shown', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE t (id int PRIMARY KEY, code int UNIQUE, login varchar(9) UNIQUE, doc text);
     INSERT INTO t VALUES (1, 1, 'user2', '{}'), (2, 2, 'planted', '{"planted');
     WITH RECURSIVE n(i) AS (SELECT 3 UNION ALL SELECT i + 1 FROM n WHERE i < 99) INSERT INTO t (id, code) SELECT i, i FROM n;`,
  );
  const failures = [
    [{ doc: { rule: 'json', paths: { '$.a': 'remove' } } }, /t\.doc \(id = 2\): a value is not valid JSON/],
    [{ login: { ...template('user{id}'), where: 'id = 2' } }, /t\.login: two rows .* Add a unique column/],
    [{ code: { rule: 'hash', where: 'id = 2' } }, /t\.code \(id = 2\): rows that are not masked hold every value/],
  ];
  for (const [mask, message] of failures) {
    const { status, stderr } = await trySubset(t, { source, ...masking(mask, 't') }, ['dumpjson']);
    t.is(status, 1, stderr);
    t.regex(stderr, message);
    t.notRegex(stderr, /planted/);
  }
  const list = "{ login: [{ rule: 'keep', where: 'id = 1' }, (value) => value.length + 'x'] }";
  const { stdout } = await tryModule(t, { source, ...masking({}, 't') }, list, ['dumpjson']);
  t.regex(stdout, /"user2".*"7x"/s);
});

const MISTAKES = [
  [
    {
      'users.id': { rule: 'hash', where: 'id > 1' },
      'users.mail': template('{name}'),
      'users.name': template('{mail}{nmae}'),
      role: ['hash', keepWhere('id = 1')],
      joined: { rule: 'date_shift', by: 'old_mail' },
      profile: { rule: 'json', paths: { 'a.b': 'hash', '$.a[?(@.b)]': 'hash', $: 'remove', '$.c': 'constant' } },
      prefs: template('{id}'),
      came: { rule: 'json', paths: { '$.a': 'hash' } },
      went: { rule: 'null', where: 'nope = 1' },
      k: template('{v|shout}'),
      v: keepWhere('1 = 1'),
    },
    { exclude_columns: ['old_mail'] },
    [
      /mask\.users\.id: users\.id is part of a link, so it cannot take a "where"/,
      /the templates of users\.\w+ and users\.\w+ read each other/,
      /mask\.users\.name: users has no column "nmae"\. Did you mean "name"\?/,
      /mask\.role: a rule without "where" .* must be the last/,
      /mask\.joined: reads users\.old_mail, which exclude_columns leaves out/,
      /mask\.profile: "a\.b" is not a path/,
      /mask\.profile: "\$\.a\[\?\(@\.b\)\]" is not a path/,
      /mask\.profile: the path \$ is the whole value/,
      /mask\.profile: \$\.c: needs a value/,
      /mask\.prefs: .* template does not suit/,
      /mask\.came: .* json does not suit/,
      /mask\.went: not valid SQL for visits/,
      /mask\.k: the template has the filter "shout"/,
      /mask\.v: "keep" with a "where" masks no row/,
    ],
  ],
  [
    {
      '*': 'keep',
      'users.mail': template('x'),
      role: template('{role}'),
      k: template('{v'),
      v: { rule: 'email', where: "k = 'a'" },
    },
    { mask_strict: true },
    [
      /users\.mail must stay unique, which a template without a column cannot promise/,
      /the template of users\.role reads itself/,
      /mask\.k: the template has a brace that encloses no column/,
      /mask_strict: no rule for the rows of settings\.v that no "where" fits/,
    ],
  ],
  [
    {
      role: [],
      k: [{ rule: 'hash', wehre: 'x' }],
      profile: { rule: 'json', paths: { '$.a': { rule: 'emial' }, '$.b': { rule: 'hash', vlaue: 1 } } },
    },
    {},
    [
      /mask\.role: expected at least one rule/,
      /mask\.k\[0\]\.wehre: unknown key\. Did you mean "where"\?/,
      /mask\.profile\.paths\.\$\.a\.rule: "emial" is unknown.* Did you mean "email"\?/,
      /paths\.\$\.b\.vlaue: unknown key\. Did you mean "value"\?/,
    ],
  ],
];

testWith(['sqlite'], 'sqlite: mistakes in such rules are reported together, before any row is read', async (t) => {
  const source = await createDatabase(t, 'sqlite', sqlFor('sqlite'));
  for (const [mask, more, mistakes] of MISTAKES) {
    const { status, stdout, stderr } = await trySubset(t, { source, ...masking(mask, 'users'), ...more }, ['dumpjson']);
    t.deepEqual([status, stdout], [2, ''], stderr);
    for (const mistake of mistakes) t.regex(stderr, mistake);
  }
});
