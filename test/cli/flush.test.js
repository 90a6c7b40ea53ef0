import { subset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

const TABLES = `CREATE TABLE cages (id int PRIMARY KEY);
  CREATE TABLE birds (id int PRIMARY KEY, cage_id int, FOREIGN KEY (cage_id) REFERENCES cages (id));
  CREATE TABLE notes (id int PRIMARY KEY);`;
const OLD_ROWS = 'INSERT INTO cages VALUES (7); INSERT INTO birds VALUES (70, 7); INSERT INTO notes VALUES (1);';

testEngines("a flush under schema: existing keeps the user's tables, and none of their rows", async (t, engine) => {
  const { source, destination } = await createPair(t, engine, `${TABLES} INSERT INTO cages VALUES (1);`);
  await destination.run(`${TABLES} CREATE TABLE own (id int); INSERT INTO own VALUES (1); ${OLD_ROWS}`);
  const config = { source, destination, schema: 'existing', ...wholeTables('cages') };
  await subset(t, config, ['-y', 'flush']);
  t.deepEqual(await destination.counts(), { birds: 0, cages: 0, notes: 0, own: 0 });

  await destination.run(OLD_ROWS);
  await subset(t, config, ['-y', 'flush', 'load']);
  t.deepEqual(await destination.counts(), { birds: 0, cages: 1, notes: 0, own: 0 });
});
