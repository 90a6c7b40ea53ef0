import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scan } from '../../dist/index.js';
import { masking } from '../mask/support.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const sqlite = (title, body) => testWith(['sqlite'], `sqlite: ${title}`, body);

const SQL = `CREATE TABLE users (id int PRIMARY KEY, email text, detail text, phone text);
  INSERT INTO users VALUES (1, 'ann@corp.com', 'Wrote to ann@corp.com', '+49 30 901820');
  CREATE TABLE staff (id int PRIMARY KEY, email text);
  CREATE TABLE things (id int PRIMARY KEY, name text);
  INSERT INTO things VALUES (1, 'Lamp');`;
const MASKED = masking({ email: 'email' }, 'users');

sqlite('scan names columns and rules but no value, exits 1, and writes nothing', async (t) => {
  const pair = await createPair(t, 'sqlite', SQL);
  const { status, stdout, stderr, folder } = await trySubset(t, { ...pair, ...MASKED, cache: 'cache' }, ['scan', '-v']);
  t.is(status, 1);
  t.deepEqual(stdout.split('\n'), [
    'users.detail: real values of users.email in 1 row. Mask it with "redact".',
    'users.phone: what looks like phone numbers in 1 row. Mask it with "phone".',
    '',
    '2 columns still hold personal data. Give "keep" to a column that may be copied as it is.',
    '',
  ]);
  t.notRegex(stderr, /corp\.com|901820/);
  t.deepEqual(await pair.destination.tables(), []);
  t.deepEqual(readdirSync(folder).sort(), ['config.json', 'report.json']);
});

sqlite('the library gives what -o writes, and leaves the exit status alone', async (t) => {
  const source = await createDatabase(t, 'sqlite', SQL);
  const { folder } = await trySubset(t, { source, ...MASKED }, ['scan', '-o', 'scan.json']);
  const result = await scan(JSON.parse(JSON.stringify({ source, ...MASKED })));
  t.is(result.findings.length, 2);
  t.deepEqual(result, JSON.parse(readFileSync(join(folder, 'scan.json'), 'utf8')));
  t.falsy(process.exitCode);
});

sqlite('a run without any mask says once which copied columns look personal', async (t) => {
  const pair = await createPair(t, 'sqlite', SQL);
  const noticesOf = async (config, args = ['dumpjson']) =>
    (await subset(t, { ...pair, ...config }, args)).report.notices;
  const notice =
    'There is no mask, and these copied columns look personal: users.email, users.phone. ' +
    '"subset scan" lists all of them, each with a rule that would help.';
  t.deepEqual(await noticesOf(wholeTables('users', 'staff'), []), [notice]);
  t.deepEqual(await noticesOf({ queries: [{ from: 'users' }] }, ['dumpjson', '-o', 'x.json']), [notice]);
  t.deepEqual(await noticesOf(wholeTables('things', 'staff')), []);
  t.deepEqual(await noticesOf({ ...wholeTables('users'), exclude_columns: ['email', 'phone'] }), []);
  t.deepEqual(await noticesOf(MASKED), []);
});
