import { inspect } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { getCountries, getCountryCallingCode } from 'libphonenumber-js';
import { forAll } from '../support/property.js';
import { ruleOn } from './support.js';

const TEXT = { kind: 'text' };
const varchar = (length) => ({ kind: 'text', length });
const integer = (bits) => ({ kind: 'integer', bits });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
const UNIQUE = { unique: true };
const IGNORE_CASE = { rule: 'email', ignore_case: true };
const KEEP_FORMAT = { rule: 'phone', keep_format: true };

/** [rule, type, value, output, options]. Users keep masked copies, so a change here is a breaking change. */
const PINNED = [
  ['email', TEXT, 'ada@lovelace.uk', 'irene.baumbach.d1mifwoetwlv@example.net'],
  ['email', varchar(32), 'ada@lovelace.uk', 'irene.d1mifwoetwlv@example.net'],
  ['email', varchar(18), 'ada@lovelace.uk', 'md1mifwoet@ex.test'],
  ['name', TEXT, 'Ada Lovelace', 'Destiny Schmeler'],
  ['name', TEXT, 'Ada Lovelace', 'Jodi Anderson zo584g4gm6wp', UNIQUE],
  ['name', TEXT, '', ''],
  ['first_name', TEXT, 'Ada', 'Noel'],
  ['first_name', { kind: 'text', length: 6, padded: true }, 'Ada   ', 'Noel'],
  ['first_name', { kind: 'array', element: TEXT, delimiter: ',' }, '{Ada,NULL,"a \\"b\\"",""}', '{Noel,NULL,Brent,""}'],
  ['last_name', TEXT, 'Lovelace', 'Kirlin'],
  ['phone', TEXT, '+44 20 7946 0958', '650-555-0157'],
  ['phone', varchar(10), '+44 20 7946 0958', '6505550157'],
  ['phone', TEXT, '+44 20 7946 0958', '+89 97 8447 0222', UNIQUE],
  ['address', TEXT, "12 St James's Square", '288 Lebsack Place'],
  ['city', TEXT, 'London', 'Troy'],
  ['company', TEXT, 'Analytical Engines', 'Roberts-Hermann LLC'],
  ['text', TEXT, 'The engine weaves algebraic patterns.', 'Atrocitas est unus dignissimos'],
  ['ip', TEXT, '81.2.69.142', '10.194.248.217'],
  ['ip', TEXT, '81.2.69.142', '203.7.80.22', UNIQUE],
  ['ip', TEXT, '2a02:c7f::1', '2001:db8:c039:8a92:da0c:b808:bc93:ecd8'],
  ['uuid', { kind: 'uuid' }, '123e4567-e89b-12d3-a456-426614174000', '96241833-f9f1-4c40-93e4-5df97ed7323a'],
  ['credit_card', TEXT, '5555 5555 5555 4444', '5847 1676 7661 1869'],
  ['credit_card', TEXT, 'unknown', '4159062905430204'],
  ['hash', TEXT, 'ada', 'd8d211bde3e2f1d43b449cfa007569a6'],
  ['hash', varchar(2), 'GB', 'QE'],
  ['hash', integer(32), '1815', '5074'],
  ['hash', integer(64), 1815n, 5074n],
  ['hash', integer(64), 9007199254740993n, 9658264020548833n],
  ['hash', { kind: 'decimal' }, '-1250.50', '-1142.40'],
  ['hash', { kind: 'decimal' }, -1250.5, -1142.4],
  ['hash', { kind: 'bytes' }, Buffer.from('ada'), Buffer.from('b6fe33', 'hex')],
  ['scramble', TEXT, 'Zoë-1815 Ада', 'Rhí-4151 Жпм'],
  ['shuffle', TEXT, 'Lovelace', 'vleeaLoc'],
  [{ rule: 'date_shift', days: 10 }, { kind: 'timestamp', precision: 6 }, '1815-12-10 08:30:00', '1815-12-11 08:30:00'],
  ['date_shift', { kind: 'date' }, 'infinity', 'infinity'],
  [{ rule: 'constant', value: false }, { kind: 'boolean' }, 't', 'f'],
  [{ rule: 'constant', value: true }, { kind: 'boolean' }, 0n, 1n],
  [
    { rule: 'constant', value: '2000-01-01' },
    { kind: 'timestamp', precision: 6 },
    '1815-12-10 08:30:00+00',
    '2000-01-01 00:00:00+00',
  ],
  ['null', TEXT, 'Ada', null],
  [IGNORE_CASE, TEXT, 'Ada@Lovelace.UK', 'irene.baumbach.d1mifwoetwlv@example.net'],
  [KEEP_FORMAT, TEXT, '+44 (0)20 7946 0958', '+44 (0)70 2017 1432'],
  [KEEP_FORMAT, TEXT, '00442079460958', '00447020171432'],
  [KEEP_FORMAT, TEXT, '020 7946 0958', '070 2017 1432', UNIQUE],
  [KEEP_FORMAT, TEXT, '+353 1 234 5678', '+353 1 145 9649'],
  [KEEP_FORMAT, TEXT, '+1 (415) 555-2671 x12', '+1 (812) 083-6149 x13'],
  [KEEP_FORMAT, TEXT, '1-800-FLOWERS', '1-160-QVPVZAP'],
  ['email', { kind: 'bytes', length: 18 }, Buffer.from('ada@lovelace.uk'), Buffer.from('md1mifwoet@ex.test')],
  ['first_name', { kind: 'bytes', length: 6, padded: true }, Buffer.from('Ada\0\0\0'), Buffer.from('Noel\0\0')],
  ['first_name', { kind: 'array', element: { kind: 'bytes' }, delimiter: ',' }, '{"\\\\x416461"}', '{"\\\\x4e6f656c"}'],
  [
    { rule: 'constant', value: { b: [1n << 60n], a: 'x' } },
    { kind: 'json' },
    '1',
    '{"b":[1152921504606846976],"a":"x"}',
  ],
  [{ rule: 'constant', value: [] }, TEXT, '[1]', '[]'],
];

test('each rule gives its pinned output', async (t) => {
  for (const [rule, type, value, output, options] of PINNED) {
    t.deepEqual((await ruleOn(rule, type, options))(value), output, inspect([rule, type]));
  }
});

test('hash moves every smallint but 0 and the lowest to another of its sign, and none from the lower half up', async (t) => {
  const hash = await ruleOn('hash', integer(16));
  const values = range(-32_768, 32_767);
  const hashed = new Map(values.map((value) => [value, Number(hash(String(value)))]));
  t.deepEqual(
    [...hashed.values()].sort((a, b) => a - b),
    values,
  );
  const where = (holds) => values.filter((value) => holds(value, hashed.get(value)));
  t.deepEqual(
    where((value, masked) => value === masked),
    [-32_768, -128, 0],
  );
  const crosses = (edge) => (value, masked) => value < edge !== masked < edge;
  for (const edge of [-128, 0, 100, 128, 256, 16_384]) t.deepEqual(where(crosses(edge)), [], String(edge));
});

test('hash keeps neighbouring 64-bit integers apart and in range', async (t) => {
  const hash = await ruleOn('hash', integer(64));
  for (const edge of [2n ** 32n, 2n ** 53n, 2n ** 63n - 500n, 500n - 2n ** 63n]) {
    const hashed = range(-500, 499).map((step) => hash(edge + BigInt(step)));
    t.is(new Set(hashed).size, 1000);
    t.true(hashed.every((value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value));
  }
});

test('scramble is one-to-one, whether or not case counts', async (t) => {
  const scramble = await ruleOn('scramble', TEXT);
  const codes = range(0, 36 ** 3 - 1).map((number) => number.toString(36).padStart(3, '0'));
  t.deepEqual(codes.map(scramble).sort(), codes);
  t.true(
    codes.every((code) => scramble(code) !== code && scramble(code.toUpperCase()) === scramble(code).toUpperCase()),
  );
});

test('scramble keeps the shape and size of any text', async (t) => {
  const scramble = await ruleOn('scramble', TEXT);
  const shape = (text) => [text.replace(/\p{L}/gu, 'a').replace(/\p{Nd}/gu, '0'), Buffer.byteLength(text)];
  await forAll(fc.string({ unit: 'grapheme', maxLength: 60 }), { runs: 300, seed: 1 }, async (text) => {
    t.deepEqual(shape(scramble(text)), shape(text));
  });
});

test('date_shift moves each day, by no more than `days`, onto a day of its own within the type', async (t) => {
  const shift = await ruleOn({ rule: 'date_shift', days: 7 }, { kind: 'timestamp', epoch32: true });
  const days = range(1, 24_854);
  const shifted = days.map((day) => Date.parse(shift(new Date(day * 864e5).toISOString())) / 864e5);
  t.deepEqual(
    shifted.toSorted((a, b) => a - b),
    days,
  );
  t.true(shifted.every((day, at) => Math.abs(day - days[at]) <= 7));
  t.true(shifted.slice(8, -8).every((day, at) => day !== days[at + 8]));
});

test('stand-ins fit every width that they accept, and never repeat the real value', async (t) => {
  for (const rule of ['name', 'first_name', 'last_name', 'address', 'city', 'company', 'text']) {
    for (const length of [1, 2, 5, 12, 13, 14, 15, 30]) {
      const mask = await ruleOn(rule, varchar(length), { unique: length >= 12 });
      const faults = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].filter(
        (value) => mask(value) === value || / $/.test(mask(value)),
      );
      t.deepEqual(faults, [], `${rule} in ${length}`);
    }
  }
});

test('phone with keep_format keeps the code of every country, changes the rest, and is one-to-one', async (t) => {
  const phone = await ruleOn(KEEP_FORMAT, TEXT);
  for (const code of new Set(getCountries().map((country) => getCountryCallingCode(country)))) {
    const masked = range(2, 9).map((digit) => phone(`+${code}${digit}5550123`));
    for (const number of masked) t.regex(number, new RegExp(`^\\+${code}\\d{8}$`));
    t.true(
      masked.some((number, at) => number[code.length + 1] !== String(at + 2)),
      code,
    );
  }
  const numbers = range(0, 9999).map((number) => String(number).padStart(4, '0'));
  t.is(new Set(numbers.map(phone)).size, numbers.length);
});

test('a text rule refuses bytes that are not text', async (t) => {
  const ip = await ruleOn('ip', { kind: 'bytes' });
  for (const hex of ['0a000001', 'c0a80101']) t.throws(() => ip(Buffer.from(hex, 'hex')), { message: /not text/ });
});
