import { readFileSync } from 'node:fs';
import test from 'ava';
import { trySubset } from '../support/cli.js';

test('--debug gives a stack trace that points into src/', async (t) => {
  const { status, stderr } = await trySubset(t, { source: 'missing.db', passthrough_tables: ['a'] }, [
    'dumpjson',
    '--debug',
  ]);
  t.is(status, 1);
  const [, file, line] = /^ +at .*?\(?(\/[^(]*\/src\/.*\.ts):(\d+):\d+/m.exec(stderr);
  t.regex(readFileSync(file, 'utf8').split('\n')[line - 1], /new ConnectionError/);
});
