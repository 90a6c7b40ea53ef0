import { readdirSync } from 'node:fs';
import test from 'ava';
import { MaskKey } from '../../dist/mask/keyed/mask-key.js';
import { Permuter } from '../../dist/mask/keyed/permuter.js';
import { scramble } from '../../dist/mask/rules/scramble.js';
import { load, sqlDumpOf } from '../subset/in-process.js';
import { expectRows } from '../support/cases.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';
import { masking, ruleOn, SECRET, tryModule } from './support.js';

const permuter = new Permuter(new MaskKey(SECRET, 'scramble'));

test('scramble stays one-to-one within a character set, and keeps each result that fits', (t) => {
  const letters = [...'āăąćĉċčďđēĕėęěĝğġģĥħĩīĭįĵķĺļľłńņňšž'];
  const repertoire = (character) => character < '\x80' || letters.includes(character);
  const pairs = letters.flatMap((first) => letters.map((second) => first + second));
  // The longer words take the permuter's other way, which hashes.
  for (const words of [pairs, pairs.map((pair) => `${pair}abcdefg`)]) {
    const fits = (word) => [...word].every(repertoire);
    const results = words.map((word) => scramble(word, permuter, repertoire));
    t.true(results.every(fits));
    t.is(new Set(results).size, words.length);
    const plain = words.map((word) => scramble(word, permuter));
    t.true(plain.some(fits) && !plain.every(fits));
    t.deepEqual(
      results.filter((_, at) => fits(plain[at])),
      plain.filter(fits),
    );
  }
});

test('digitsBefore undoes digits', (t) => {
  for (const length of [2, 9, 40]) {
    const digits = Array.from({ length }, (_, at) => at % 23);
    const radices = digits.map((_, at) => 23 + at);
    t.deepEqual(permuter.digitsBefore(permuter.digits(digits, radices), radices), digits);
  }
});

test('hash and scramble map the years that MySQL holds onto themselves, and keep each result that was one', async (t) => {
  const years = Array.from({ length: 255 }, (_, at) => String(1901 + at));
  for (const rule of ['hash', 'scramble']) {
    const results = years.map(await ruleOn(rule, { kind: 'integer', bits: 16, range: [1901, 2155] }));
    t.deepEqual(results.toSorted(), years);
    const plain = years.map(await ruleOn(rule, { kind: 'integer', bits: 16 }));
    t.true(plain.some((year) => years.includes(year)));
    t.true(plain.every((year, at) => !years.includes(year) || year === results[at]));
  }
});

testWith(['mysql'], 'mysql: masks keep to a character set and to the members of a SET', async (t) => {
  const pair = await createPair(
    t,
    'mysql',
    `CREATE TABLE member (id int PRIMARY KEY, nick varchar(40) CHARSET latin1 UNIQUE, code char(8) CHARSET latin2,
       kanji varchar(9) CHARSET sjis, roles set('read', 'write'));
     INSERT INTO member VALUES (1, 'Šárka Žižková', 'Łódź', '山田太郎', 'read,write'), (2, 'cœur', 'Győr', '鈴木', '');`,
  );
  const roles = { rule: 'constant', value: 'write' };
  const config = (mask) => ({ ...pair, ...masking(mask, 'member') });
  await t.throwsAsync(load(config({ nick: { rule: 'template', value: 'Ł{id}' } })), { message: /latin1 lacks/ });
  await t.throwsAsync(load(config({ nick: { rule: 'template', value: '{code}' } })), { message: /\(id = 1\).*latin1/ });
  await t.throwsAsync(sqlDumpOf(config({ roles: 'scramble' })), { message: /set\('read','write'\) refuses/ });
  await load(config({ nick: 'scramble', code: 'hash', kanji: 'scramble', roles }));
  const shapes = "SELECT char_length(nick), char_length(code), char_length(kanji), nick LIKE '%?%' FROM member";
  await expectRows(t, pair.destination, { [shapes]: ['13|4|4|0', '4|4|2|0'] });
});

testWith(['postgres'], "postgres: scramble keeps to the database's encoding", async (t) => {
  const admin = await createDatabase(t, 'postgres');
  const name = `${admin.name}_win`;
  await admin.load(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'WIN1252' LOCALE 'C'`);
  t.teardown(() => admin.load(`DROP DATABASE ${name} WITH (FORCE)`));
  await admin.load(`\\connect ${name}
    SET client_encoding = 'UTF8'; CREATE TABLE member (nick text); INSERT INTO member VALUES ('ššžœ');`);
  const source = admin.url.replace(admin.name, name);
  t.regex(await sqlDumpOf({ source, ...masking({ nick: 'scramble' }, 'member') }), /\('(?!ššžœ)[šžœ]{4}'\)/);
});

const CONTACTS = `CREATE TABLE contact (id int PRIMARY KEY, phone varchar(20), since date, upto date,
    CONSTRAINT has_code CHECK (phone LIKE '+%'), CONSTRAINT in_order CHECK (since < upto));
  INSERT INTO contact VALUES ${Array.from({ length: 20 }, (_, at) => `(${at}, '+44 20 7946 0${100 + at}', '2020-03-${10 + at}', '2020-03-${11 + at}')`)},
    (99, NULL, NULL, NULL);`;

testEngines('a check that refuses a mask stops dumpsql, which names a rule that does load', async (t, engine) => {
  const { source, destination } = await createPair(t, engine, CONTACTS);
  const config = (mask) => ({ source, ...masking(mask, 'contact') });
  const { message } = await t.throwsAsync(
    sqlDumpOf(config({ phone: 'phone', since: 'date_shift', upto: 'date_shift' })),
  );
  t.deepEqual(message.split('\n'), [
    'contact: the check has_code refuses the masked values of phone. ' +
      'Change mask.phone: the rule {"rule":"phone","keep_format":true} would pass.',
    'contact: the check in_order refuses the masked values of since, upto. ' +
      'Change mask.since and mask.upto: the rule {"rule":"date_shift","by":"id"} would pass.',
  ]);
  const [phone, dates] = message.match(/\{.*\}/g).map((rule) => JSON.parse(rule));
  await destination.load(await sqlDumpOf(config({ phone, since: dates, upto: dates })));
  await expectRows(t, destination, { "SELECT count(*) FROM contact WHERE phone NOT LIKE '+44 20 7946 01%'": [20] });
});

testWith(['sqlite'], 'sqlite: an output without the broken check gets a warning, and nothing is cached', async (t) => {
  const source = await createDatabase(t, 'sqlite', CONTACTS);
  const destination = await createDatabase(
    t,
    'sqlite',
    'CREATE TABLE contact (id int, phone text, since date, upto date);',
  );
  const cache = temporaryFolder(t);
  const { warnings } = await load({
    source,
    destination,
    schema: 'existing',
    cache,
    ...masking({ phone: 'phone' }, 'contact'),
  });
  t.regex(warnings.join(), /has_code refuses the masked values of phone/);
  await expectRows(t, destination, { 'SELECT count(*) FROM contact': [21] });
  t.deepEqual(readdirSync(cache), []);
});

testEngines(
  'a check is tested through generated columns, and under the collation of its columns',
  async (t, engine) => {
    const text = { postgres: 'text', mysql: 'varchar(9) CHARSET latin1', sqlite: 'text COLLATE NOCASE' }[engine];
    const source = await createDatabase(
      t,
      engine,
      `CREATE TABLE code (id int PRIMARY KEY, word ${text}, size int GENERATED ALWAYS AS (length(word)) STORED,
       CONSTRAINT short CHECK (size < 5), CONSTRAINT allowed CHECK (word <> 'root'));
     INSERT INTO code (id, word) VALUES (1, 'ann');`,
    );
    const dump = (value) => sqlDumpOf({ source, ...masking({ word: { rule: 'constant', value } }, 'code') });
    await t.throwsAsync(dump('longer'), { message: /the check short refuses.*"scramble" would pass/ });
    if (engine === 'postgres') t.regex(await dump('ROOT'), /'ROOT'/);
    else await t.throwsAsync(dump('ROOT'), { message: /the check allowed refuses/ });
    t.regex(await dump("o'\\"), /INSERT/);
  },
);

testWith(['postgres'], 'postgres: domains, exclusion constraints and NULLS NOT DISTINCT hold in a dump', async (t) => {
  const { source, destination } = await createPair(
    t,
    'postgres',
    `CREATE EXTENSION btree_gist; CREATE DOMAIN digits AS text CHECK (VALUE ~ '^[0-9]+$'); CREATE DOMAIN zip AS digits;
     CREATE TABLE shift (id int PRIMARY KEY, zips zip[], worker text, hours int4range, note text, badge text,
       UNIQUE NULLS NOT DISTINCT (badge), EXCLUDE USING gist (worker WITH =, hours WITH &&) WHERE (id > 0));
     INSERT INTO shift VALUES (0, NULL, 'zed', '[8,16)', 'x', NULL), (1, '{10115}', 'ann', '[8,16)', 'x', 'a'),
       (2, '{}', 'bo', '[16,24)', 'x', 'b'), (3, NULL, 'cy', '[9,10)', 'x', 'c');
     ALTER TABLE shift ADD CHECK (note = 'x') NOT VALID;`,
  );
  const dump = (mask) => sqlDumpOf({ source, ...masking(mask, 'shift') });
  const same = { rule: 'constant', value: 'someone' };
  await t.throwsAsync(dump({ zips: 'city' }), { message: /the domain \S*zip\[\] refuses.*"scramble" would pass/ });
  await t.throwsAsync(dump({ worker: same }), { message: /the exclusion constraint \w+ refuses.*mask.worker/ });
  await t.throwsAsync(dump({ badge: 'null' }), { message: /shift.badge has NULLS NOT DISTINCT/ });
  await t.throwsAsync(dump({ badge: { rule: 'null', where: 'id = 1' } }), { message: /shift.badge: two rows/ });
  await destination.load(await dump({ zips: 'scramble', worker: { ...same, where: 'id < 3' }, note: 'text' }));
  await expectRows(t, destination, { 'SELECT worker FROM shift': ['someone', 'someone', 'someone', 'cy'] });
});

testEngines('a mask on a key changes the arrays that list it alike, whatever the rule', async (t, engine) => {
  const [type, list] = engine === 'postgres' ? ['int[]', '{102,NULL,101}'] : ['json', '[102, null, 101]'];
  const source = await createDatabase(
    t,
    engine,
    `CREATE TABLE person (id int PRIMARY KEY); INSERT INTO person VALUES (101), (102);
     CREATE TABLE board (id int PRIMARY KEY, watchers ${type}); INSERT INTO board VALUES (1, '${list}');`,
  );
  const fk_augmentation = [
    { fk_table: 'board', fk_columns: ['watchers'], target_table: 'person', target_columns: ['id'] },
  ];
  for (const mask of ["{ watchers: 'hash' }", "{ 'person.id': (id) => id + 1000 }"]) {
    const { stdout } = await tryModule(t, { source, fk_augmentation, ...masking({}, 'board') }, mask, ['dumpjson']);
    const { person, board } = JSON.parse(stdout);
    t.not(person[0].id, 101);
    t.deepEqual(board[0].watchers, [person[1].id, null, person[0].id]);
  }
});
