// Rows whose columns need no conversion reach MySQL unparsed: by LOAD DATA on MariaDB, and by INSERT on MySQL.
import { subset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const COMMON = ['', "'", "'\\N'", '\\N', 'NULL', 'a\tb\nc\rd\be', "'),('", "','", '\\', 'é😀\x1a'];
const hex = (text) => Buffer.from(text).toString('hex').toUpperCase();

for (const from of ['postgres', 'mysql']) {
  testWith(
    [from, 'mysql'],
    `mysql: text from ${from} that looks like a separator or a NULL arrives exactly`,
    async (t) => {
      const decode = (text) => (from === 'mysql' ? `x'${hex(text)}'` : `convert_from('\\x${hex(text)}', 'UTF8')`);
      const tables = { common: COMMON, rare: ['a\fb\vc', '\\f'] };
      const sql = Object.entries(tables).map(
        ([table, texts]) => `CREATE TABLE ${table} (id integer PRIMARY KEY, body varchar(20), absent varchar(20));
        INSERT INTO ${table} VALUES ${texts.map((text, id) => `(${id}, ${decode(text)}, NULL)`)};`,
      );
      const pair = await createPair(t, from, sql.join('\n'), 'mysql');
      await subset(t, { ...pair, ...wholeTables('common', 'rare') });
      for (const [table, texts] of Object.entries(tables)) {
        t.deepEqual(
          await pair.destination.rows(`SELECT hex(body), absent IS NULL FROM ${table} ORDER BY id`),
          texts.map((text) => [hex(text), '1']),
        );
      }
    },
  );
}
