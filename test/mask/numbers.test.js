import test from 'ava';
import { functionMasker } from '../../dist/mask/rules/function-masker.js';
import { createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { masking, tryModule } from './support.js';

const JSON_COLUMN = { name: 'doc', type: { kind: 'json' }, declared: 'json', nullable: true, exact: true };
/** All three read as one double. */
const [A, B, C] = ['7000000000000000001', '7000000000000000002', '7000000000000000003'];
const ODD = `{"id":${A},"long":0.12345678901234567890123,"price":1.10,"huge":1e400,"tiny":1e-400,"zero":-0,"e":1E2`;
const ITEMS = `[{"id":${A},"tag":"a"},{"id":${B},"tag":"b"},{"id":${C},"tag":"c"}]`;
const copy = (item) => ({ ...item });
const maskJson = (text, call) =>
  functionMasker(call, false)(text, JSON_COLUMN, { columns: [JSON_COLUMN], values: [text] });

const CASES = [
  ['a copy', `${ODD},"key":"k"}`, (doc) => ({ ...doc, key: null }), `${ODD},"key":null}`],
  ['a change in place', `${ODD},"key":"k"}`, (doc) => Object.assign(doc, { key: 0 }), `${ODD},"key":0}`],
  ['a deeper place', `${ODD}}`, (doc) => ({ old: structuredClone(doc) }), `{"old":${ODD}}}`],
  ['new keys', `{"a":${A},"b":2.50}`, ({ a, b }) => ({ x: a, y: [b], z: a }), `{"x":${A},"y":[2.50],"z":${A}}`],
  ['new numbers', `{"a":${A},"b":1.0,"c":5}`, (doc) => ({ ...doc, a: 3, c: 1 }), '{"a":3,"b":1.0,"c":1}'],
  ['a string of JSON', `{"a":${A},"b":1.10}`, (doc) => JSON.stringify(doc), `{"a":${A},"b":1.10}`],
  ['a bigint', '{"a":1}', () => ({ a: BigInt(B) }), `{"a":${B}}`],
  ['a bare number', A, (doc) => doc, A],
  ['a bare string', '"12"', (doc) => doc, '"12"'],
  ['digits in strings', `{"a":"1.10","b":1.10}`, copy, '{"a":"1.10","b":1.10}'],
  ['close ids', `{"a":${A},"b":${B},"c":[${C},4,${A}]}`, copy, `{"a":${A},"b":${B},"c":[${C},4,${A}]}`],
  ['close ids in a shorter list', `[${A},4,${B}]`, (ids) => ids.filter((id) => id !== 4), `[${A},${B}]`],
  ['changed items', ITEMS, (items) => items.map(({ id }) => ({ id })), `[{"id":${A}},{"id":${B}},{"id":${C}}]`],
  ['fewer items', ITEMS, (items) => items.slice(1).map(copy), `[{"id":${B},"tag":"b"},{"id":${C},"tag":"c"}]`],
  [
    'reversed items',
    ITEMS,
    (items) => items.reverse(),
    `[{"id":${C},"tag":"c"},{"id":${B},"tag":"b"},{"id":${A},"tag":"a"}]`,
  ],
];

test('the numbers that a function does not touch keep their digits and spelling', (t) => {
  for (const [title, text, call, expected] of CASES) t.is(maskJson(text, call), expected, title);
});

test('a function gets plain numbers', (t) => {
  let given;
  maskJson(`{"a":${A},"b":1.10}`, (doc) => (given = doc));
  t.deepEqual(given, { a: 7e18, b: 1.1 });
});

test('a long number that cannot be told from another stops the run', (t) => {
  const error = t.throws(() => maskJson(`[${A},${B}]`, (ids) => ids.slice(1)));
  t.regex(error.message, /rounds alike/);
});

const SQL = `CREATE TABLE events (id int PRIMARY KEY, doc json, extra json, sender bigint);
  INSERT INTO events VALUES (1, '{"from": ${A}, "key": "k"}', '{}', 5);`;

testEngines('long numbers pass through functions exactly, from other columns too', async (t, engine) => {
  const pair = await createPair(t, engine, SQL);
  const mask = `{ doc: (doc) => ({ ...doc, key: null }),
    extra: (_, row) => ({ copy: row.doc.from }),
    sender: (_, row) => row.doc.from }`;
  const { status, stderr } = await tryModule(t, { ...pair, ...masking({}, 'events') }, mask);
  t.is(status, 0, stderr);
  const [row] = await pair.destination.rows('SELECT doc, extra, sender FROM events');
  t.deepEqual(
    row.map((value) => value.replaceAll(' ', '')),
    engine === 'mysql' && row[0].startsWith('{"key"')
      ? [`{"key":null,"from":${A}}`, `{"copy":${A}}`, A]
      : [`{"from":${A},"key":null}`, `{"copy":${A}}`, A],
  );
});

testEngines(
  'a value that a function gives back is copied as it is',
  async (t, engine) => {
    const values = engine === 'postgres' ? "(1, '-0'), (2, 'NaN'), (3, 'Infinity')" : '(1, 1.0), (2, 9e999), (3, 2)';
    const type = engine === 'postgres' ? 'float8' : '';
    const sql = `CREATE TABLE readings (id int PRIMARY KEY, amount ${type}); INSERT INTO readings VALUES ${values};`;
    const pair = await createPair(t, engine, sql);
    const { status, stderr } = await tryModule(t, { ...pair, ...masking({}, 'readings') }, '{ amount: (v) => v }');
    t.is(status, 0, stderr);
    t.deepEqual(await pair.destination.contents(), await pair.source.contents());
  },
  ['postgres', 'sqlite'],
);
