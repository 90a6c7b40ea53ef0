import { readFileSync, writeFileSync } from 'node:fs';
import { workingFolder } from '../explain/working-folder.js';
import { planOf } from '../subset/in-process.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { output } from '../support/process.js';
import { starterFor } from './starter.js';

const numbered = (count, row) => Array.from({ length: count }, (_, at) => `(${row(at + 1)})`).join(', ');

const APP = `
  CREATE TABLE plans (id INTEGER PRIMARY KEY, name VARCHAR(20));
  CREATE TABLE users (id INTEGER PRIMARY KEY, name VARCHAR(40), email VARCHAR(80) UNIQUE, phone VARCHAR(4),
    email_verified INTEGER, plan_id INTEGER, FOREIGN KEY (plan_id) REFERENCES plans (id));
  CREATE TABLE posts (id INTEGER PRIMARY KEY, user_id INTEGER);
  INSERT INTO plans VALUES (1, 'free'), (2, 'unused');
  INSERT INTO users VALUES ${numbered(60, (id) => `${id}, 'Real ${id}', 'u${id}@real.org', '${1000 + id}', 1, 1`)};
  INSERT INTO posts VALUES ${numbered(60, (id) => `${id}, ${id}`)};`;

testEngines('from a URL to a masked subset takes two commands, and no password is written', async (t, engine) => {
  const source = await createDatabase(t, engine, undefined, { ordinaryUser: true });
  await source.load(APP);
  const password = engine === 'sqlite' ? 'no password' : new URL(source.url).password;
  const env = { PGPASSWORD: password, MYSQL_PWD: password };
  const { path, run, attempt } = workingFolder(t);

  const { stderr } = await attempt(['init', '--source', source.url]);
  const text = readFileSync(path('config.json'), 'utf8');
  t.false((text + stderr).includes(password));
  t.is(/PGPASSWORD|MYSQL_PWD/.test(stderr), engine !== 'sqlite');

  await run([], env);
  const copy = path(/"destination": "(.*)"/.exec(text)[1]);
  const count = async (from) => Number(await output('sqlite3', [copy, `SELECT count(*) FROM ${from}`]));
  const users = await count('users');
  t.true(users > 0 && users < 60);
  t.is(await count("users WHERE name LIKE 'Real %' OR email LIKE '%real.org' OR phone = '' || (1000 + id)"), 0);
  t.is(await count("plans WHERE name IN ('free', 'unused')"), 2);
  t.is(await count('posts'), users);
});

testWith(['sqlite'], 'init writes each kind of file, in any folder, and never over one', async (t) => {
  const source = await createDatabase(t, 'sqlite', APP);
  const { path, run, attempt } = workingFolder(t);
  for (const file of ['deep/down/subset.yml', 'subset.mjs']) {
    await run(['init', '--source', source.url, '-o', file]);
    t.is(JSON.parse(await run(['plan', '-c', file, '-f', 'json'])).tables.plans.rows, 2);
  }
  writeFileSync(path('config.json'), 'mine');
  const { status, stderr } = await attempt(['init', '--source', source.url]);
  t.is(status, 2);
  t.regex(stderr, /already exists/);
  t.is(readFileSync(path('config.json'), 'utf8'), 'mine');
});

testWith(['postgres'], 'postgres: a table that the user may not read is excluded, so the config runs', async (t) => {
  const source = await createDatabase(t, 'postgres', undefined, { ordinaryUser: true });
  await source.load(`${APP} REVOKE SELECT ON plans FROM CURRENT_USER;`);
  const { config } = await starterFor(source);
  t.deepEqual(config.excluded_tables, ['plans']);
  t.true((await planOf({ ...config, source })).tables.users.rows > 0);
});
