import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load, planOf } from '../subset/in-process.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { output } from '../support/process.js';
import { CLUB, MEMBER_ONE } from './club.js';

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

const CONFIG = {
  ...MEMBER_ONE,
  child_rows: 'any_parent',
  passthrough_tables: ['towns'],
  dependency_breaks: [{ fk_table: 'visits', target_table: 'rooms' }],
  mask: { email: 'email' },
};

testEngines('plan tells how the rows of a run come, and writes nothing', async (t, engine) => {
  const pair = await createPair(t, engine, CLUB(engine));
  const { stdout, folder } = await subset(t, { ...pair, ...CONFIG, cache: 'c', mask_secret: 's' }, [
    'plan',
    '-f',
    'json',
  ]);
  const plan = JSON.parse(stdout);
  t.deepEqual(await pair.destination.tables(), []);
  t.deepEqual(readdirSync(folder).sort(), ['config.json', 'report.json']);

  // Roots, children, whole, parents.
  t.deepEqual(
    mapValues(plan.tables, ({ origins }) => Object.values(origins).join(' ')),
    {
      towns: '0 0 3 0',
      members: '1 0 0 2',
      rooms: '0 0 0 0',
      visits: '0 2 0 0',
      notes: '0 3 0 0',
      settings: '0 0 0 0',
    },
  );
  t.like(plan.heaviest_link, { child: 'notes', parent: 'visits', brings: { children: 3, parents: 0 } });
  t.deepEqual(plan.cycles, [['members']]);
  t.like(
    plan.links.filter((link) => link.set_to_null),
    [{ child: 'visits', columns: ['room_id'] }],
  );
  t.regex(plan.tables.settings.empty_because, /no link joins it/);
  t.regex(plan.tables.rooms.empty_because, /no chosen row points at it/);
  t.deepEqual(plan.unmasked_columns, [{ table: 'members', column: 'phone', rule: 'phone' }]);

  await load({ ...pair, ...CONFIG });
  t.deepEqual(
    mapValues(plan.tables, ({ rows }) => rows),
    await pair.destination.counts(),
  );
  t.deepEqual(
    mapValues(plan.tables, ({ source_rows }) => source_rows),
    await pair.source.counts(),
  );

  t.true(plan.missing_indexes.some(({ table, columns }) => `${table}.${columns}` === 'notes.visit'));
  await pair.source.load(plan.missing_indexes.map(({ sql }) => sql).join('\n'));
  t.deepEqual((await planOf({ ...pair, ...CONFIG })).missing_indexes, []);
});

testWith(['sqlite'], 'the text of a plan has the counts and every finding', async (t) => {
  const { stdout } = await subset(t, { source: await createDatabase(t, 'sqlite', CLUB('sqlite')), ...CONFIG }, [
    'plan',
  ]);
  for (const pattern of [
    /^members +3 +3 +100\.0% +1 +- +- +2$/m,
    /Estimated data, without indexes:\n {2}members: \d+ B\n/,
    /Left empty:\n(.*\n)? {2}settings: no link/,
    /most rows:\n {2}notes\.visit → visits: 3 rows/,
    /Cycles:\n {2}members/,
    /set to NULL:\n {2}visits\.room_id → rooms/,
    /CREATE INDEX \S+ ON "notes" \("visit"\);/,
    /no mask:\n {2}members\.phone\n/,
  ]) {
    t.regex(stdout, pattern);
  }
});

testWith(['sqlite', 'xmllint'], 'names stay text in the pictures', async (t) => {
  const names = ['<b>a</b> &lt; "b" \\N \\', '`c` _d_ #35; ]) --> e %%'];
  const [parent, child] = names.map((name) => `"${name.replaceAll('"', '""')}"`);
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE ${parent} (id INTEGER PRIMARY KEY); CREATE TABLE ${child} ("x|<y\x01" REFERENCES ${parent} (id));
     INSERT INTO ${parent} VALUES (1); INSERT INTO ${child} VALUES (1), (1);`,
  );
  const config = { source, ...wholeTables(names[0]) };

  const { folder } = await subset(t, config, ['plan', '-o', 'plan.svg']);
  const drawn = await output('xmllint', ['--nonet', '--xpath', 'string(/*)', join(folder, 'plan.svg')]);
  for (const text of [...names, 'x|<y', '2 children', '2 of 2 rows']) t.true(drawn.includes(text), text);

  const { stdout } = await subset(t, config, ['plan', '--format', 'mermaid']);
  const titles = [...stdout.matchAll(/^ {2}t\d\("<b>([\w #;.,]*)<\/b><br>[\w ]*"\):::\w+$/gm)];
  const decoded = titles.map(([, title]) => title.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code)));
  t.deepEqual(decoded, names);
  t.regex(stdout, /^ {2}t0 -->\|"[\w#;]*<br>2 children"\| t1$/m);
});

testWith(['sqlite'], 'of hundreds of tables, a picture shows those that get rows', async (t) => {
  const spare = Array.from({ length: 200 }, (_, at) => `CREATE TABLE spare_${at} (town_id REFERENCES towns (id));`);
  const source = await createDatabase(t, 'sqlite', `BEGIN; ${CLUB('sqlite')} ${spare.join('\n')} COMMIT;`);
  const { stdout } = await subset(t, { source, ...CONFIG }, ['plan', '--format', 'svg']);
  t.regex(stdout, />visits</);
  t.regex(stdout, /from 4 of 206 tables/);
  t.notRegex(stdout, /spare_/);
});

testWith(['sqlite'], 'plan does not write over its source', async (t) => {
  const source = await createDatabase(t, 'sqlite', CLUB('sqlite'));
  const before = readFileSync(source.file);
  const { status } = await trySubset(t, { source, ...CONFIG }, ['plan', '-o', source.file]);
  t.is(status, 2);
  t.deepEqual(readFileSync(source.file), before);
});
