// The main jobs in a few seconds. `npm run test:all` runs this file on the oldest and newest servers, and on a newer
// Node.
import { createHash } from 'node:crypto';
import { parseDataSet } from './dump/xml.js';
import { expectRows, target } from './support/cases.js';
import { routes, subset, wholeTables } from './support/cli.js';
import { createDatabase, createPair } from './support/databases.js';
import { testEngines, testWith } from './support/engines.js';

const GROWERS = Array.from({ length: 40 }, (_, at) => at + 1);
const ORCHARD = `
  CREATE TABLE growers (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL DEFAULT 'new');
  CREATE TABLE trees (id INT PRIMARY KEY, grower_id INT NOT NULL, kind VARCHAR(20), CONSTRAINT tree_id CHECK (id > 0),
    CONSTRAINT tree_grower FOREIGN KEY (grower_id) REFERENCES growers (id) ON DELETE CASCADE);
  CREATE TABLE pickings (tree_id INT, baskets INT, CONSTRAINT picking_tree FOREIGN KEY (tree_id) REFERENCES trees (id));
  CREATE VIEW pears AS SELECT id FROM trees WHERE kind = 'pear';
  INSERT INTO growers VALUES ${GROWERS.map((id) => `(${id}, 'grower ${id}')`)};
  INSERT INTO trees VALUES (10, 1, 'pear'), (11, 1, 'quince <é>'), (20, 2, NULL);
  INSERT INTO pickings VALUES (10, 3), (10, 3), (20, 5);`;
const FIRST = { growers: ['1|grower 1'], trees: ['10|1|pear', '11|1|quince <é>'], pickings: ['10|3', '10|3'] };

testEngines('a load, a replacement and a merge', async (t, engine) => {
  const pair = await createPair(t, engine, ORCHARD);
  await subset(t, { ...pair, ...target('growers', 'id = 2') });
  await expectRows(t, pair.destination, { trees: ['20|2|null'], pickings: ['20|5'] });

  await subset(t, { ...pair, ...target('growers', 'id = 1'), on_existing: 'replace' });
  await expectRows(t, pair.destination, { ...FIRST, pears: [10] });
  t.is(await pair.destination.schemaDump(), await pair.source.schemaDump());

  await subset(t, { ...pair, ...target('growers', 'id <= 2') }, ['load']);
  await expectRows(t, pair.destination, { 'SELECT id FROM growers': [1, 2], pickings: ['10|3', '10|3', '20|5'] });
});

testEngines('percent takes the rows that its published rule gives', async (t, engine) => {
  const pair = await createPair(t, engine, ORCHARD);
  await subset(t, { ...pair, initial_targets: [{ table: 'growers', percent: 30 }] });
  const shareOf = (id) => createHash('md5').update(`0:${id}`).digest().readUInt32BE() / 2 ** 32;
  await expectRows(t, pair.destination, { 'SELECT id FROM growers': GROWERS.filter((id) => shareOf(id) < 0.3) });
});

testEngines('each dump holds the rows', async (t, engine) => {
  const config = { source: await createDatabase(t, engine, ORCHARD), ...target('growers', 'id = 1') };
  const destination = await createDatabase(t, engine);
  await routes.dumpsql(t, { ...config, destination });
  await expectRows(t, destination, { ...FIRST, pears: [10] });

  const { trees } = JSON.parse((await subset(t, config, ['dumpjson'])).stdout);
  t.deepEqual(trees[1], { id: 11, grower_id: 1, kind: 'quince <é>' });

  const elements = await parseDataSet((await subset(t, config, ['dumpxml'])).stdout);
  t.deepEqual(elements[2], ['trees', { id: '11', grower_id: '1', kind: 'quince <é>' }]);
});

// Moving such a table aside under a name of the wrong length has crashed MySQL 9.6, though not every time.
testWith(['mysql'], 'mysql: a replacement swaps a short name with a dash and a generated link name', async (t) => {
  const names = ['a-b-c', 'a--b', '---', 'é-é'];
  const children = names.map(
    (name) => `CREATE TABLE "${name}" (id INT PRIMARY KEY, p_id INT, FOREIGN KEY (p_id) REFERENCES p (id));
      INSERT INTO "${name}" VALUES (2, 1);`,
  );
  const parent = 'CREATE TABLE p (id INT PRIMARY KEY); INSERT INTO p VALUES (1);';
  const pair = await createPair(t, 'mysql', parent + children.join(''));
  const config = { ...pair, ...wholeTables('a-b-c'), on_existing: 'replace' };
  await subset(t, config);
  await subset(t, config);
  await expectRows(t, pair.destination, { 'SELECT * FROM "a-b-c"': ['2|1'] });
  t.is(await pair.destination.schemaDump(), await pair.source.schemaDump());
});
