import test from 'ava';
import { createDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { dumped, masking, ruleOn } from './support.js';

const TEXT = { kind: 'text' };
const redact = await ruleOn('redact', TEXT);
const email = await ruleOn('email', TEXT);

test('redact replaces each kind of value, and its outputs stay as released', (t) => {
  const given = [
    'Write to ann@corp.com, or call +49 30 901820.',
    'Paid with 4111 1111 1111 1111; refund to DE89 3704 0044 0532 0130 00',
    'Seen at 203.0.113.7:443 and [2a02:8108::9f]',
    'https://corp.com/stop?who=ann%40corp.com&list=7',
  ];
  t.deepEqual(given.map(redact), [
    'Write to jayne.stehr.6s8mu19u5sxk@example.com, or call 950-555-0192.',
    'Paid with 4686 9065 5302 3673; refund to BC85 8557 7678 4030 5905 39',
    'Seen at 10.11.86.173:443 and [2001:db8:b1a9:35b6:a48b:8627:cff5:c1e9]',
    'https://corp.com/stop?who=jayne.stehr.6s8mu19u5sxk%40example.com&list=7',
  ]);
});

test('redact leaves all else as it is', (t) => {
  for (const text of ['', ' Order 2024-000123, v1.2.3.4 on 2024-03-09 ✓ ', '{ "n": 1.10, "s": "\\u00e9\\/" }']) {
    t.is(redact(text), text);
  }
});

test('a value gets the stand-in of its own rule', async (t) => {
  const values = {
    email: 'ann@corp.com',
    phone: '(415) 555-2671',
    credit_card: '5500-0055-5555-5559',
    scramble: 'NL91ABNA0417164300',
    ip: '203.0.113.7',
  };
  for (const [rule, value] of Object.entries(values)) {
    const standIn = (await ruleOn(rule, TEXT))(value);
    t.not(standIn, value);
    t.is(redact(`<${value}>`), `<${standIn}>`);
  }
});

test('JSON stays valid, with its escapes read, also inside a string', (t) => {
  const documentOf = (address) => ({ [address]: [`to\n${address}`, JSON.stringify({ cc: `x\t${address}` })] });
  t.deepEqual(JSON.parse(redact(JSON.stringify(documentOf('ann@corp.com')))), documentOf(email('ann@corp.com')));
  t.is(redact('["ann\\u0040corp.com", 4111111111111111]'), `["${email('ann@corp.com')}", 4111111111111111]`);
});

test('no two keys of an object become one', async (t) => {
  const phones = Array.from({ length: 2000 }, (_, at) => `+49 30 90${1000 + at}`);
  const document = JSON.stringify(Object.fromEntries(phones.map((phone) => [phone, 1])));
  for (const mask of [redact, await ruleOn({ rule: 'json', paths: { $: 'redact' } }, TEXT)]) {
    const keys = Object.keys(JSON.parse(mask(document)));
    t.is(keys.filter((key) => !phones.includes(key)).length, phones.length);
  }
});

test('a key says what a doubtful value is', (t) => {
  t.regex(redact('{"version":"44.50.6.7","tel":"612345678"}'), /^\{"version":"44.50.6.7","tel":"\d{3}-555-01\d\d"\}$/);
});

test('the lengths in serialized PHP are mended, also inside a string', (t) => {
  const string = (text) => `s:${Buffer.byteLength(text)}:"${text}";`;
  const array = (text) => `a:1:{${string('é')}${string(text)}}`;
  const documentOf = (address) => array(array(`"; für ${address}`));
  t.is(redact(documentOf('ann@corp.com')), documentOf(email('ann@corp.com')));
  t.is(redact('s:99:"ann@corp.com";'), `s:99:"${email('ann@corp.com')}";`);
});

test('a text that would outgrow its column gets shorter stand-ins, and keeps its words', async (t) => {
  const text = 'é annabel@corp.com a@b.de Tel. 5552671 from 9.9.9.9 end';
  for (const type of [{ length: text.length }, { bytes: text.length + 1 }]) {
    const narrow = await ruleOn('redact', { kind: 'text', ...type });
    t.is(narrow(text), 'é 0aj15ba4@ex.test z@x.lq Tel. 5550135 from 4.7.9.6 end');
  }
});

testEngines('redact works on text, JSON and bytes, and agrees with a column of addresses', async (t, engine) => {
  const bytes = engine === 'postgres' ? 'bytea' : 'blob';
  const source = await createDatabase(
    t,
    engine,
    `CREATE TABLE t (id int PRIMARY KEY, email text, note text, brief varchar(20), data json, raw ${bytes});
    INSERT INTO t VALUES (1, 'ann@corp.com', 'Für ann@corp.com!', 'To ann@corp.com now', '{"to": ["ann@corp.com"]}',
      ${engine === 'sqlite' ? "CAST('Für ann@corp.com' AS blob)" : "'Für ann@corp.com'"});`,
  );
  const mask = { email: 'email', note: 'redact', brief: 'redact', data: 'redact', raw: 'redact' };
  const [row] = (await dumped(t, { source, ...masking(mask, 't') })).t;
  t.is(row.note, `Für ${row.email}!`);
  t.regex(row.brief, /^To \w{4}@ex\.test now$/);
  t.deepEqual(row.data, { to: [row.email] });
  t.is(Buffer.from(row.raw, 'base64').toString(), `Für ${row.email}`);
});
