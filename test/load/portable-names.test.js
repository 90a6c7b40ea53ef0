import { expectRows } from '../support/cases.js';
import { subset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

testWith(['sqlite', 'mysql'], 'sqlite to mysql: names with emoji are changed, and listed', async (t) => {
  const sql = `CREATE TABLE "likes👍" (id INTEGER PRIMARY KEY, "a😀" TEXT, "a😢" TEXT); INSERT INTO "likes👍" VALUES (1, 'x', 'y')`;
  const pair = await createPair(t, 'sqlite', sql, 'mysql');
  const { report } = await subset(t, { ...pair, ...wholeTables('likes👍') });
  await expectRows(t, pair.destination, { 'SELECT a_, a__2 FROM likes_': ['x|y'] });
  t.true(report.notices.includes('Renamed for MySQL: likes👍 is likes_; a😀 is a_; a😢 is a__2.'));
});

testWith(['sqlite', 'postgres'], 'sqlite to postgres: a JSON column may be a key', async (t) => {
  const sql = `CREATE TABLE shapes (form JSON NOT NULL PRIMARY KEY); CREATE TABLE uses (form JSON REFERENCES shapes);
    INSERT INTO shapes VALUES ('[1, 2]'); INSERT INTO uses VALUES ('[1, 2]')`;
  const pair = await createPair(t, 'sqlite', sql, 'postgres');
  await subset(t, { ...pair, ...wholeTables('shapes') });
  await expectRows(t, pair.destination, { uses: ['[1, 2]'] });
  t.is((await pair.destination.links()).length, 1);
});
