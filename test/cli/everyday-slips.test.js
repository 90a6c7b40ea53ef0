import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import test from 'ava';
import { parseYaml } from '../../dist/config/parse-yaml.js';
import { validate } from '../../dist/config/validate.js';
import { cliPath, subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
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
