import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import test from 'ava';
import { parseYaml } from '../../dist/config/parse-yaml.js';
import { validate } from '../../dist/config/validate.js';
import { expectRows, target } from '../support/cases.js';
import { cliPath, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { execute, temporaryFolder } from '../support/process.js';

const ITEMS = 'CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1);';

testWith(['sqlite'], 'sqlite: a tilde in a flag is the home folder', async (t) => {
  const source = await createDatabase(t, 'sqlite', ITEMS);
  const [home, cwd] = [temporaryFolder(t), temporaryFolder(t)];
  writeFileSync(join(home, 'c.json'), JSON.stringify({ source, ...wholeTables('item') }));
  for (const args of [
    ['dumpsql', '--output=~/out.sql', '--report=~/report.json'],
    ['plan', '--output=~/plan.txt'],
    ['script', '--outputFolder=~/scripts'],
  ]) {
    const result = await execute(process.execPath, [cliPath, '--config=~/c.json', ...args], {
      cwd,
      env: { HOME: home },
    });
    t.is(result.status, 0, result.stderr);
  }
  t.deepEqual(readdirSync(home).sort(), ['c.json', 'out.sql', 'plan.txt', 'report.json', 'scripts']);
  t.deepEqual(readdirSync(cwd), []);
});

test('help into a closed pipe ends quietly', async (t) => {
  const child = spawn(process.execPath, [cliPath, 'load', '--help']);
  child.stdout.destroy();
  const [said, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  t.deepEqual({ said, status }, { said: '', status: 0 });
});

testWith(['sqlite'], "sqlite: a dump's name as destination, and a fork's keys, get warnings", async (t) => {
  const source = await createDatabase(t, 'sqlite', ITEMS);
  const config = { source, ...wholeTables('item'), use_temp_tables: true };
  const { report, folder } = await subset(t, config, ['--destination', 'out.sql.gz']);
  t.is(report.warnings.length, 2);
  t.regex(report.warnings[0], /^use_temp_tables: .*no effect/);
  t.regex(report.warnings[1], /^--destination: .*dumpsql, dumpjson or dumpxml/);
  t.true(existsSync(join(folder, 'out.sql.gz')));
});

test('YAML refuses a repeated key, and an alias takes the latest anchor of its name', async (t) => {
  await t.throwsAsync(parseYaml('a: {b: 1, "b": 2}', 'c.yml'), { message: /must be unique at line 1/ });
  const value = await parseYaml('a: &x {k: 1}\nb: &y [*x]\nc: &x {k: 2}\nd: {<<: *x, m: *y}', 'c.yml');
  t.deepEqual(value.d, { k: 2, m: [{ k: 1 }] });
});

test('every unknown key is reported, and what is valid beside it is kept', (t) => {
  const { config, mistakes } = validate({ a: 1, b: 2, initial_targets: [{ table: 't', percent: 5, c: 3, d: 4 }] });
  t.deepEqual(mistakes.map(({ key }) => key).sort(), ['a', 'b', 'initial_targets[0].c', 'initial_targets[0].d']);
  t.like(config.initial_targets, [{ table: 't', percent: 5 }]);
});

const ORDERS = `CREATE TABLE product (id int PRIMARY KEY); INSERT INTO product VALUES (7);
  CREATE TABLE purchase (id int PRIMARY KEY, buyer varchar(40), product_id int, FOREIGN KEY (product_id) REFERENCES product (id));
  INSERT INTO purchase VALUES (1, 'ann', 7), (2, 'bo', NULL), (3, 'cy', 7);`;

testWith(['sqlite'], 'sqlite: --merge wins over on_existing and -y, and each refusal names it', async (t) => {
  const pair = await createPair(t, 'sqlite', ORDERS);
  const config = { ...pair, ...target('purchase', 'id = 1'), on_existing: 'replace' };
  await subset(t, config);
  const refusals = [
    await trySubset(t, config, ['--row', 'purchase.id:2']),
    await trySubset(t, { ...config, on_existing: 'fail' }),
    await trySubset(t, { ...config, ...target('purchase', 'id = 9') }),
  ];
  for (const { stderr } of refusals) t.regex(stderr, /--merge to add to it/);
  await subset(t, config, ['--row', 'purchase.id:2', '--merge', '-y']);
  const third = ['--merge', '--row', 'purchase.id:3'];
  t.regex((await trySubset(t, config, third)).stderr, /product.*subset load --merge/);
  await subset(t, config, ['load', ...third]);
  await expectRows(t, pair.destination, { 'SELECT id FROM purchase': [1, 2, 3], product: [7] });
});

testEngines('each --row that matches nothing is named, but not by a value of a masked column', async (t, engine) => {
  const source = await createDatabase(t, engine, ORDERS);
  const rows = ['id:1', 'id:777', 'buyer:ann', 'buyer:bo,cy'].flatMap((row) => ['--row', `purchase.${row}`]);
  const { report } = await subset(t, { source, mask: { buyer: 'null' } }, ['dumpjson', ...rows]);
  t.deepEqual(report.warnings, [
    '--row: no row of purchase has 777 in id.',
    '--row: no row of purchase has the value of --row number 4 in buyer. ' +
      'A comma is part of the value: for several rows, repeat --row.',
  ]);
});

testWith(['sqlite'], 'sqlite: a list of numbers after --row gets a hint', async (t) => {
  const source = await createDatabase(t, 'sqlite', ITEMS);
  const { status, stderr } = await trySubset(t, { source }, ['dumpjson', '--row', 'item.id:1,2,3']);
  t.is(status, 2);
  t.regex(stderr, /repeat the flag, as in --row item.id:1 --row item.id:2/);
});
