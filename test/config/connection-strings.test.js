import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { parseEndpoint } from '../../dist/config/url.js';
import { databaseSetting } from '../../dist/explain/starter/database-setting.js';
import { temporaryFolder } from '../support/process.js';

function parse(text, folder = '/base') {
  const warnings = [];
  return { ...parseEndpoint(text, folder, 'source', (warning) => warnings.push(warning)), warnings };
}

const MEANINGS = {
  "host=h port = 5433 dbname='a b' user=u password='hunter2 \\'x'": {
    engine: 'postgres',
    host: 'h',
    port: 5433,
    database: 'a b',
    password: "hunter2 'x",
  },
  'postgres://u:hunter2@a:1,[::1]:2,c/d': { host: 'a,::1,c', port: undefined, options: { port: '1,2,' } },
  'host=a,b port=7 dbname=d sslpassword=hunter2': { host: 'a,b', port: 7 },
  'postgis://h/d?pool=5&encoding=unicode': { engine: 'postgres' },
  'trilogy://h/d': { engine: 'mysql' },
  'jdbc:postgresql:d?user=u&password=hunter2': { host: 'localhost', database: 'd', user: 'u', password: 'hunter2' },
  'jdbc:postgresql://h/d?ssl=true': { options: { sslmode: 'verify-full' } },
  'jdbc:postgresql://h/d?ssl': { options: { sslmode: 'verify-full' } },
  'jdbc:postgresql://h/d?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory': {
    options: { sslmode: 'require' },
  },
  'jdbc:postgresql://h/d?currentSchema=App,%22Big%22&targetServerType=primary&ApplicationName=x': {
    searchPath: ['app', 'Big'],
    options: { target_session_attrs: 'read-write' },
  },
  'postgres://h/d?schema=public&pgbouncer=true&connection_limit=1': { searchPath: undefined },
  'postgres://h/d?schema=App': { searchPath: ['App'] },
  'postgres://h/d?options=-c%20search_path%3Dapp': { searchPath: undefined },
  'postgres://h/d?sslaccept=strict&sslcert=ca.pem': {
    options: { sslmode: 'verify-full', sslrootcert: '/base/ca.pem', sslcert: undefined },
  },
  'postgres://h/d?sslcert=c.pem&sslkey=k.pem': { options: { sslrootcert: undefined, sslcert: '/base/c.pem' } },
  'postgres://h/d?ssl=verify-full&passfile=p': { options: { sslmode: 'verify-full', passfile: '/base/p' } },
  'file:./dev.db?connection_limit=1': { path: '/base/dev.db' },
  'file:///a%20b.db': { path: '/a b.db' },
  'jdbc:sqlite:app.db': { path: '/base/app.db' },
  './db:5432/shop': { path: '/base/db:5432/shop' },
  'backup@12.db': { path: '/base/backup@12.db' },
  'day=1/copy': { path: '/base/day=1/copy' },
};

for (const [text, expected] of Object.entries(MEANINGS)) {
  test(`reads ${text}, and so does the config that init writes from it`, (t) => {
    const endpoint = parse(text);
    t.like(endpoint, { ...expected, warnings: [] });
    const clientOf = () => ({ passwordPlaces: '' });
    const written = databaseSetting(endpoint, { given: text, folder: '/base', clientOf }).text;
    t.false(written.includes('hunter2'));
    const { password, ...kept } = expected;
    t.like(parse(written), kept);
  });
}

const REFUSALS = [
  [/server's address/, 'db:5432/shop', 'db:5432', 'ann@db', 'ann@db/shop', 'localhost/shop', '10.0.0.1', '[::1]:5432'],
  [/server's address/, 'db.example.com/shop', 'ann@tcp(db:3306)/shop', 'Host=db;Database=shop', 'jdbc:h2:mem:x'],
  [/server's address/, '"postgres://db/shop"', 'psql -h db shop', 'my-scheme://db/shop', 'project:region:instance'],
  [/not a URL/, 'ann:hunter2@tcp(db:3306)/shop', 'Host=db;Password=hunter2'],
  [/ADO.NET/, 'Server=db;Uid=ann;Pwd=hunter2'],
  [/not supported/, 'redis://db/0', 'postgres+ssh://db/shop', 'postgres://h/d?sslidentity=hunter2', 'file:a?vfs=x'],
  [/how safely/, 'postgres://h/d?sslhostnameverifier=hunter2', 'postgres://h/d?tls=hunter2'],
  [/must be/, 'postgres://h/d?sslaccept=hunter2', 'postgres://h/d?ssl=hunter2'],
  [/cannot be run/, 'jdbc:postgresql://h/d?sslfactory=hunter2'],
  [/several hosts/, 'mysql://a:1,b:2/d'],
  [/keyword=value/, "host=h password='hunter2", 'host=h password=a hunter2'],
  [/names no file/, 'file::memory:', 'file:a?mode=memory'],
];

for (const [message, ...texts] of REFUSALS) {
  for (const text of texts) {
    test(`refuses ${text}`, (t) => t.false(t.throws(() => parse(text), { message }).message.includes('hunter2')));
  }
}

test('an unknown option gets a warning without its value', (t) => {
  const { warnings } = parse('postgres://h/d?colour=hunter2');
  t.deepEqual(warnings, ['source: the option "colour" is not known, and has no effect.']);
});

test('a file that exists stays a file, though its name could be an address', (t) => {
  const folder = temporaryFolder(t);
  writeFileSync(join(folder, 'copy@noon'), '');
  t.is(parse('copy@noon', folder).path, join(folder, 'copy@noon'));
});
