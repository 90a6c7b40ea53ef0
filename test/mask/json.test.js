import test from 'ava';
import fc from 'fast-check';
import { forAll } from '../support/property.js';
import { ruleOn } from './support.js';

const JSON_TEXT = { kind: 'json', verbatim: true };
const json = (paths, type = JSON_TEXT) => ruleOn({ rule: 'json', paths }, type);
const constant = (value) => ({ rule: 'constant', value });
const X = constant('X');
const ADA = 'ada@lovelace.uk';
const ADA_MASKED = 'irene.baumbach.d1mifwoetwlv@example.net';

/** [paths, document, output]. These outputs are released, like those in rules.test.js. */
const PINNED = [
  [
    { '$.a.mail': 'email' },
    ` {"2": 1.10, "1": 7000000000000000001,"a" :\t{"mail": "${ADA}", "e": 1e400, "s": "\\u00e9\\/"}, "mail": "x"} `,
    ` {"2": 1.10, "1": 7000000000000000001,"a" :\t{"mail": "${ADA_MASKED}", "e": 1e400, "s": "\\u00e9\\/"}, "mail": "x"} `,
  ],
  [{ '$.n': 'first_name' }, '{"n":"Ada","\\u006e":"\\u0041da"}', '{"n":"Noel","\\u006e":"Noel"}'],
  [{ '$.c[*].d': X }, '{"c":[{"d":1},{"e":2},3,{"d":null}]}', '{"c":[{"d":"X"},{"e":2},3,{"d":null}]}'],
  [{ '$[1]': X, '$.0': X }, '[0, 1, 2]', '[0, "X", 2]'],
  [
    { '$["a.b"]': X, "$['it\\'s']": X, '$."c d"': X },
    `{"a.b":1,"it's":2,"c d":3,"a":{"b":4}}`,
    `{"a.b":"X","it's":"X","c d":"X","a":{"b":4}}`,
  ],
  [
    { '$..t': 'remove' },
    '{"t": 1, "a": [{"t": {"t": 2}}, {"b": "\\"t\\":}", "t": 3}], "t": 4}',
    '{"a": [{}, {"b": "\\"t\\":}"}]}',
  ],
  [
    { '$.a': 'null', '$.b': constant({ k: [1n << 60n] }) },
    '{"a":{"x":1},"b":"y"}',
    '{"a":null,"b":{"k":[1152921504606846976]}}',
  ],
  [
    { '$.*': 'hash' },
    '{"a":1815,"b":"ada","c":true,"d":""}',
    '{"a":5074,"b":"d8d211bde3e2f1d43b449cfa007569a6","c":true,"d":""}',
  ],
  [{ '$.a': 'first_name', '$.a.k': 'keep' }, '{"a":{"k":"Ada","l":["Ada"]}}', '{"a":{"k":"Ada","l":["Noel"]}}'],
  [{ '$.a': 'keep', '$..n': 'first_name' }, '{"a":{"n":"Ada"}}', '{"a":{"n":"Noel"}}'],
  [{ '$..n': 'first_name', '$.item.n': 'keep' }, '{"item":{"n":"Ada"},"n":"Ada"}', '{"item":{"n":"Ada"},"n":"Noel"}'],
  [{ '$..*': 'redact', '$.a': 'first_name' }, `{"a":["Ada"],"b":"to ${ADA}"}`, `{"a":["Noel"],"b":"to ${ADA_MASKED}"}`],
  [
    { '$.a': { rule: 'json', paths: { '$.n': 'first_name' } } },
    '{"a":"{\\"n\\":\\"Ada\\"}"}',
    '{"a":"{\\"n\\":\\"Noel\\"}"}',
  ],
  [{ '$.n': 'first_name' }, '"{\\"n\\":\\"Ada\\"}"', '"{\\"n\\":\\"Noel\\"}"'],
  [{ $: 'redact', '$.n': 'first_name' }, `not JSON, says ${ADA}`, `not JSON, says ${ADA_MASKED}`],
  [{ '$.n': 'first_name' }, '', ''],
];

test('json gives its pinned output, and leaves all else as it is written', async (t) => {
  for (const [paths, document, output] of PINNED) t.is((await json(paths))(document), output, document);
});

test('redact in a path gives what redact gives the whole document', async (t) => {
  const members = `"by":{"${ADA}":{"phone":"4155552671","n":5555555555554444,"l":["to ${ADA}"]}}`;
  const whole = (await ruleOn('redact', JSON_TEXT))(`{${members}}`);
  t.notRegex(whole, /lovelace|4155552671/);
  for (const path of ['$', '$..*', '$.by']) {
    const mask = await json({ [path]: 'redact', '$..token': 'remove' });
    t.is(mask(`{"token":1,${members}}`), whole, path);
  }
});

test('json works on bytes and on the elements of an array', async (t) => {
  const paths = { '$.n': 'first_name' };
  t.deepEqual(
    (await json(paths, { kind: 'bytes' }))(Buffer.from('{"n":"Ada","é":1}')),
    Buffer.from('{"n":"Noel","é":1}'),
  );
  const array = await json(paths, { kind: 'array', element: JSON_TEXT, delimiter: ',' });
  t.is(array('{"{\\"n\\": \\"Ada\\"}",NULL}'), '{"{\\"n\\": \\"Noel\\"}",NULL}');
});

test('json refuses what it cannot look into', async (t) => {
  const mask = await json({ '$..n': 'first_name' });
  for (const text of ['{"n":"Ada"', "{'n':'Ada'}", 'n: Ada', ' '])
    t.throws(() => mask(text), { message: /not valid JSON/ });
  t.throws(() => mask(Buffer.from([0xff, 0x7b])), { message: /not text/ });
  t.throws(() => mask(`${'['.repeat(50_000)}${']'.repeat(50_000)}`), { message: /nested too deeply/ });
});

const NAMES = ['a', 'b', '"]},'];
const { documents } = fc.letrec((tie) => ({
  documents: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(1, -2.5e-7, true, null, '', '{"a":\\'),
    fc.array(tie('documents'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...NAMES), tie('documents'), { noNullPrototype: true }),
    fc.dictionary(fc.constantFrom(...NAMES), tie('documents'), { noNullPrototype: true }),
  ),
}));
const steps = fc.array(fc.record({ key: fc.constantFrom(...NAMES, 0, 1, '*'), anyDepth: fc.boolean() }), {
  minLength: 1,
  maxLength: 3,
});

/** Tells by backtracking whether the steps lead along the keys. */
function leadsTo([step, ...rest], keys) {
  if (!step || keys.length === 0) return !step && keys.length === 0;
  if ((step.key === '*' || step.key === keys[0]) && leadsTo(rest, keys.slice(1))) return true;
  return step.anyDepth && leadsTo([step, ...rest], keys.slice(1));
}

/** Takes the members that some path matches out of a parsed document. */
function without(value, paths, keys = []) {
  if (typeof value !== 'object' || value === null) return value;
  const members = (Array.isArray(value) ? [...value.entries()] : Object.entries(value))
    .filter(([key]) => !paths.some((path) => leadsTo(path, [...keys, key])))
    .map(([key, member]) => [key, without(member, paths, [...keys, key])]);
  return Array.isArray(value) ? members.map(([, member]) => member) : Object.fromEntries(members);
}

test('remove takes out just what a search of the parsed document finds', (t) => {
  const stepText = ({ key, anyDepth }) => `${anyDepth ? '..' : ''}[${key === '*' ? key : JSON.stringify(key)}]`;
  const drawn = fc.tuple(documents, fc.array(steps, { minLength: 1, maxLength: 3 }), fc.constantFrom(0, 2));
  return forAll(drawn, { runs: 500, seed: 3 }, async ([document, paths, indent]) => {
    const mask = await json(Object.fromEntries(paths.map((path) => [`$${path.map(stepText).join('')}`, 'remove'])));
    const masked = JSON.parse(mask(JSON.stringify(document, null, indent)));
    t.is(JSON.stringify(masked), JSON.stringify(without(document, paths)));
  });
});
