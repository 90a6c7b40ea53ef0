import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { storedPassword } from '../../dist/engines/postgres/connection/login.js';
import { temporaryFolder } from '../support/process.js';

const CASES = [
  { title: 'a socket counts as localhost', text: 'localhost:5432:db:u:a\n*:*:*:*:b', host: '/run/pg', expected: 'a' },
  { title: 'a short line counts', text: 'other:*:*:*:a\r\n*:*:*:*:b\r\n', expected: 'b' },
  { title: 'backslashes escape', text: String.raw`h:5432:db:u\\:a\:b`, user: 'u\\', expected: 'a:b' },
  { title: 'a colon ends the password', text: 'h:5432:db:u:a:note', expected: 'a' },
  { title: 'it is ignored if others can read it', text: '*:*:*:*:a', mode: 0o640, expected: undefined },
];

for (const { title, text, host = 'h', user = 'u', mode = 0o600, expected } of CASES) {
  test.serial(`the password file: ${title}`, (t) => {
    process.env.PGPASSWORD = '';
    process.env.PGPASSFILE = join(temporaryFolder(t), 'passwords');
    writeFileSync(process.env.PGPASSFILE, text, { mode });
    t.is(storedPassword({ host, port: 5432, database: 'db', user }), expected);
  });
}
