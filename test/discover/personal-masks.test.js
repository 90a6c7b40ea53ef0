import { subset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { plantedDatabase } from './planted/database.js';
import { initMasks, maskPlanted } from './planted/outcome.js';
import { phpArray } from './planted/personal.js';

const numbered = (count, row) => Array.from({ length: count }, (_, at) => `(${row(at + 1)})`).join(', ');

/** Copies all the rows of a new database with the masks that `init` writes for it. */
async function copyWithInitMasks(t, engine, sql) {
  const pair = await createPair(t, engine, sql);
  const { text, mask } = await initMasks(t, pair.source);
  await subset(t, { ...pair, ...wholeTables(...(await pair.source.tables())), mask });
  return { copy: pair.destination, text, mask };
}

testEngines("init's masks leave no planted value, and scan agrees", async (t, engine) => {
  const { columns, config, text } = await maskPlanted(
    t,
    engine,
    plantedDatabase(1, engine, { tableCount: 4, rows: 30 }),
  );
  const planted = columns.filter((column) => column.planted);
  t.true(planted.filter(({ flagged }) => flagged).length >= planted.length * 0.9);
  const claimed = planted.filter(({ known, flagged }) => known || flagged);
  t.deepEqual(
    claimed.filter(({ survivors }) => survivors.length > 0).map(({ id }) => id),
    [],
  );
  t.deepEqual(
    planted.flatMap((column) => column.planted).filter((value) => value && text.includes(value)),
    [],
  );
  await subset(t, config, ['scan']);
});

testWith(['sqlite'], "a person's masked names and address of mail agree", async (t) => {
  const user = (id) => `${id}, 'Zoë', 'Quill', 'Quill, Zoë', 'z${id}@real.test', 'Z${id}@REAL.TEST'`;
  const { copy } = await copyWithInitMasks(
    t,
    'sqlite',
    `CREATE TABLE users (id INTEGER PRIMARY KEY, first_name TEXT, last_name TEXT, sort_name TEXT, email TEXT UNIQUE,
       normalized_email TEXT);
     CREATE TABLE members (id INTEGER PRIMARY KEY, name TEXT, email TEXT);
     CREATE TABLE resets (email TEXT PRIMARY KEY);
     INSERT INTO users VALUES ${numbered(20, user)};
     INSERT INTO members VALUES (1, 'Ann Lee', 'ann@real.test');
     INSERT INTO resets VALUES ('ann@real.test');`,
  );
  const users = await copy.rows('SELECT * FROM users');
  t.is(users.length, 20);
  for (const [id, first, last, sortName, email, normalized] of users) {
    t.not(last, 'Quill');
    t.is(sortName, `${last}, ${first}`);
    t.is(email, `${first}.${last}.${id}@example.test`.toLowerCase().replaceAll(' ', '.'));
    t.is(normalized, email.toUpperCase());
  }
  // The application looks a reset up by the address, so there both tables need the same stand-in.
  t.is(await copy.value("SELECT count(*) FROM members JOIN resets USING (email) WHERE email NOT LIKE 'ann@%'"), '1');
});

testEngines('a table of keys and values gets a list, and its settings stay', async (t, engine) => {
  const settings = { theme: 'dark', capabilities: phpArray({ editor: '1' }), require_password: 'yes' };
  const personal = {
    first_name: 'Quillon',
    session_tokens: phpArray({ c0ffee: 'firefox' }),
    reset_token_73519: 'opensesame',
    "o'brien_api_key": 'abracadabra',
    notify: phpArray({ to: 'quillon@real.test', when: 'daily' }),
  };
  const rows = Object.entries({ ...settings, ...personal }).map(
    (pair, id) => `(${id}, '${pair[0].replace("'", "''")}', '${pair[1]}')`,
  );
  const { copy, text } = await copyWithInitMasks(
    t,
    engine,
    `CREATE TABLE usermeta (id INT PRIMARY KEY, "key" VARCHAR(40), "value" TEXT); INSERT INTO usermeta VALUES ${rows};`,
  );
  const copied = Object.fromEntries(await copy.rows('SELECT "key", "value" FROM usermeta'));
  t.like(copied, { ...settings, session_tokens: 'a:0:{}' });
  t.notRegex(Object.values(copied).join(), /quillon|opensesame|abracadabra/i);
  const [, length, address] = /^a:2:\{s:2:"to";s:(\d+):"(.+?)";s:4:"when";s:5:"daily";\}$/.exec(copied.notify);
  t.is(address.length, Number(length));
  t.notRegex(text, /73519|quillon/i);
});

testWith(['sqlite'], 'JSON gets paths, and no key that is data is printed', async (t) => {
  const document = {
    item: { name: 'Oak Desk', price: 1.5 },
    customer: { name: 'Quillon Wombat', note: 'call +49 30 901820' },
    logins: { u73519: { 'Api-Key': 'opensesame' } },
  };
  const { copy, text } = await copyWithInitMasks(
    t,
    'sqlite',
    `CREATE TABLE events (id INTEGER PRIMARY KEY, doc TEXT); INSERT INTO events VALUES (1, '${JSON.stringify(document)}');`,
  );
  const copied = await copy.value('SELECT doc FROM events');
  t.deepEqual(JSON.parse(copied).item, document.item);
  t.regex(JSON.parse(copied).customer.note, /^call \d/);
  t.notRegex(copied, /Quillon|901820|opensesame/);
  t.notRegex(text, /73519|Quillon/);
});

testWith(['sqlite'], 'masks also cover the rows that the sample lacks', async (t) => {
  const pair = await createPair(
    t,
    'sqlite',
    `CREATE TABLE tickets (id INTEGER PRIMARY KEY, note TEXT);
     CREATE TABLE user_meta (id INTEGER PRIMARY KEY, meta_key TEXT, meta_value TEXT);
     INSERT INTO tickets VALUES ${numbered(3000, (id) => `${id}, 'The parcel ${id} came two days late'`)};
     INSERT INTO user_meta VALUES ${numbered(3000, (id) => `${id}, 'last_name', 'Quill'`)};`,
  );
  const { mask } = await initMasks(t, pair.source);
  await pair.source.run(`INSERT INTO tickets VALUES (0, 'Ask quillon@real.test');
    INSERT INTO user_meta VALUES (0, 'billing_first_name', 'Quillon'), (-1, 'backup', 'quillon@real.test');`);
  const { stdout } = await subset(t, { source: pair.source, ...wholeTables('tickets', 'user_meta'), mask }, [
    'dumpjson',
  ]);
  t.regex(stdout, /The parcel 7 came/);
  t.notRegex(stdout, /quillon/i);
});

testWith(['postgres'], "postgres: init's masks pass checks and domains, and suit its own types", async (t) => {
  const user = (id) =>
    `${id}, 'Quill', 'q${id}@corp.test', '+4915112345${100 + id}', '$2b$12$${String(id).padStart(53, 'x')}', ` +
    `'81.2.69.${id}', to_tsvector('simple', 'Quill'), point(${id}, 1), 'Q${id}', 'q${id}'`;
  const { copy, text } = await copyWithInitMasks(
    t,
    'postgres',
    `CREATE DOMAIN e164 AS text CHECK (VALUE ~ '^[+][0-9]{8,15}$');
     CREATE TABLE users (id int PRIMARY KEY, last_name text, email text NOT NULL UNIQUE CHECK (email LIKE '%@corp.test'),
       phone e164 NOT NULL, password char(60) NOT NULL CHECK (password LIKE '$2%'), seen inet, words tsvector, home point,
       login text, login_lower text CHECK (login_lower = lower(login)));
     CREATE TABLE badges (ssn text NOT NULL CHECK (ssn IN ('123-45-6789')));
     INSERT INTO users VALUES ${numbered(12, user)};
     INSERT INTO badges VALUES ('123-45-6789');`,
  );
  const real = `email LIKE 'q%' OR phone LIKE '+4915112345%' OR password LIKE '%xxx%' OR seen << '81.2.69.0/24'
    OR words <> '' OR home[0] = id OR login = 'Q' || id`;
  t.deepEqual(await copy.rows(`SELECT count(*), count(*) FILTER (WHERE ${real}) FROM users`), [['12', '0']]);
  t.regex(text, /badges\.ssn.*NOT masked/);
});

testWith(['mysql'], "mysql: init's mask moves a home that must have a position to one point", async (t) => {
  const home = (id) => `${id}, '${id} Quill Street', ST_GeomFromText('POINT(${id} 13.4)', 4326)`;
  const { copy, mask } = await copyWithInitMasks(
    t,
    'mysql',
    `CREATE TABLE addresses (id int PRIMARY KEY, street text, spot point NOT NULL /*!80003 SRID 4326 */, SPATIAL KEY (spot));
     INSERT INTO addresses VALUES ${numbered(12, home)};`,
  );
  t.deepEqual(mask['addresses.spot'], { rule: 'constant', value: 'POINT(0 0)' });
  t.deepEqual(await copy.rows('SELECT DISTINCT ST_AsText(spot), ST_SRID(spot) FROM addresses'), [
    ['POINT(0 0)', '4326'],
  ]);
});
