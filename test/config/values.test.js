import test from 'ava';
import { parseJson } from '../../dist/config/parse-json.js';
import { parseYaml } from '../../dist/config/parse-yaml.js';
import { validate } from '../../dist/config/validate.js';
import { cliPath } from '../support/cli.js';
import { execute } from '../support/process.js';

const LONG = '0.12345678901234567890123';

test('a number that a double would change stays text, except where samples and masks depend on it', async (t) => {
  const expected = { a: LONG, b: '1e400', c: 1.5, seed: 0.12345678901234568 };
  const text = `{"a": ${LONG}, "b": 1e400, "c": 1.50, "seed": ${LONG}}`;
  t.deepEqual(await parseJson(text, 'file'), expected);
  t.deepEqual(await parseYaml(text, 'file'), expected);
});

test('logins and phone numbers in YAML are read as they are written', async (t) => {
  const text = 'password: 1.10\nuser_name: no\ndb_name: 0x1f\nvalue: +4930123456\nlimit: +5\nmask_secret: 1.10';
  t.deepEqual(await parseYaml(text, 'file'), {
    password: '1.10',
    user_name: 'no',
    db_name: '0x1f',
    value: '+4930123456',
    limit: 5,
    mask_secret: 1.1,
  });
});

test('a YAML value that starts with ! or * is refused, and is not shown', async (t) => {
  for (const value of ['*planted', '!planted', '!env planted', '! planted']) {
    const { message } = await t.throwsAsync(parseYaml(`a: 1\nmask_secret: ${value}`, 'file'));
    t.regex(message, /at line 2, .* Put the value in quotes/);
    t.notRegex(message, /planted/);
  }
  t.deepEqual(await parseYaml('a: &one [1]\nb: *one\nc: &two x\nd: *two', 'file'), { a: [1], b: [1], c: 'x', d: 'x' });
});

test('a quoted "false" turns the cache off, and only a percent takes a percent sign', (t) => {
  const { config } = validate({ cache: 'false', initial_targets: [{ table: 'a', percent: '5 %' }] });
  t.deepEqual(config, { cache: false, initial_targets: [{ table: 'a', percent: 5 }] });
  const { mistakes } = validate({ initial_targets: [{ table: 'a', limit: '5%' }] });
  t.deepEqual(mistakes, [{ key: 'initial_targets[0].limit', message: 'initial_targets[0].limit: expected a number.' }]);
});

test('a column named __proto__ keeps its mask', (t) => {
  const { config } = validate(JSON.parse('{"mask": {"__proto__": "hash", "a": "name"}}'));
  t.deepEqual(Object.entries(config.mask), [
    ['__proto__', 'hash'],
    ['a', 'name'],
  ]);
  t.regex(validate(JSON.parse('{"mask": {"__proto__": "hush"}}')).mistakes[0].message, /^mask\.__proto__: "hush"/);
});

test('a URL in the wrong place on the command line is not shown with its password', async (t) => {
  const url = 'postgres://ann:planted@db/zoo';
  for (const args of [[url], [`--sauce=${url}`], ['-c', url], ['plan', '-f', 'mysql://db/zoo?password=planted']]) {
    const { status, stderr } = await execute(process.execPath, [cliPath, ...args]);
    t.is(status, 2);
    t.notRegex(stderr, /planted/);
  }
});
