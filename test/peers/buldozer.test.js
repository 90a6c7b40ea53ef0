import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expectRows } from '../support/cases.js';
import { testEngines, testWith } from '../support/engines.js';
import { databaseWith, expectStop, loadTwice, runIn, succeedIn } from './support.js';

const SCHEMA = `
  CREATE TABLE ref_units (id int PRIMARY KEY, code varchar(9), label varchar(20));
  CREATE TABLE menus (id INTEGER PRIMARY KEY, code varchar(9), title varchar(20), unit_id int REFERENCES ref_units (id));
  CREATE TABLE items (id INTEGER PRIMARY KEY, menu_id int NOT NULL REFERENCES menus (id), name varchar(9),
    above_id int REFERENCES items (id));
  CREATE TABLE clicks (item_id int REFERENCES items (id));`;
const SOURCE = `INSERT INTO ref_units VALUES (1, 'kg', 'kilogram');
  INSERT INTO menus VALUES (1, 'main', 'Café', 1), (2, 'side', 'Side', NULL);
  INSERT INTO items VALUES (1, 1, 'a', NULL), (2, 1, 'b', 1), (3, 2, 'c', NULL); INSERT INTO clicks VALUES (1);`;

const root = (table, where = '') => `<RecordsToExtract TableName="${table}" Where="${where}"/>`;
const table = (name, unique, build = '', extract = '') =>
  `<TableToExtract TableName="${name}" UniqueColumns="${unique}">${extract}<SqlBuildStrategy ${build}/></TableToExtract>`;
const strategy = (type, rest = '', inner = '') =>
  `<ExtractStrategy xsi:type="${type}ExtractStrategy" ${rest}>${inner}</ExtractStrategy>`;
const script = (name, roots, ...tables) => `<SourceForScript ScriptName="${name}" Order="1">
  <RootRecords>${roots}</RootRecords><TablesToProcess>${tables.join('')}</TablesToProcess></SourceForScript>`;
const packageOf = (...scripts) =>
  `<Package xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><Scripts>${scripts.join('')}</Scripts></Package>`;
const defaults = (inner = '') => `<GlobalExtractConfiguration><UniqueColums>
  <UniqueColumnsCollection TableName="RegExp:^ref_" UniqueColumns="code"/></UniqueColums>${inner}</GlobalExtractConfiguration>`;

/** Gives a function that reads each script by its name. */
async function build(t, source, scripts, settings = defaults()) {
  const files = { 'p.xml': packageOf(...scripts), 'ExtractConfig.xml': settings };
  const { read } = await succeedIn(t, files, ['script', '-p', 'p.xml', '--source', source.url]);
  return (name) => read(`Output/001_p_${name}.sql`);
}

const MAIN = root('menus', "code = 'main'");
const SIDE = root('menus', "code = 'side'");

testEngines('each build option does what its name says', async (t, engine) => {
  const source = await databaseWith(t, engine, SCHEMA, SOURCE);
  const named = await build(t, source, [
    script('unlisted', MAIN, table('menus', 'code')),
    script(
      'noInserts',
      MAIN,
      table('menus', 'code', 'FieldsToExclude="title"'),
      table('ref_units', '', 'NoInserts="true"'),
    ),
    script('throws', MAIN, table('menus', 'code', 'ThrowExecptionIfNotExists="true"')),
    script('units', root('RegExp:^ref_')),
    script('identity', SIDE, table('menus', 'code', 'IdentityInsert="true"')),
    script('asIs', SIDE, table('menus', '', 'AsIsInserts="true"')),
  ]);
  const destination = await databaseWith(
    t,
    engine,
    SCHEMA,
    "INSERT INTO ref_units VALUES (1, 'm', 'metre'); INSERT INTO menus VALUES (2, 'their', 'Theirs', NULL);",
  );
  await expectStop(t, destination, named('unlisted'), /ref_units \(code = "kg"\) is missing/);
  await expectStop(t, destination, named('noInserts'), /ref_units \(code = "kg"\) is missing/);
  await expectStop(t, destination, named('identity'), /duplicate|unique/i);
  await expectStop(t, destination, named('asIs'), /menus \(id = 2\) is taken/);

  await destination.load(named('units'));
  await expectStop(t, destination, named('throws'), /menus \(code = "main"\) is missing/);
  await destination.run("UPDATE ref_units SET label = 'kilo' WHERE id = 2;");
  await destination.load(named('noInserts'));
  await expectRows(t, destination, {
    ref_units: ['1|m|metre', '2|kg|kilo'],
    "SELECT title, unit_id FROM menus WHERE code = 'main'": ['null|2'],
  });

  await destination.run('DELETE FROM menus WHERE id = 2;');
  await destination.load(named('throws') + named('identity') + named('asIs'));
  await expectRows(t, destination, {
    'SELECT title FROM menus': ['Café', 'Side'],
    'SELECT code FROM menus WHERE id = 2': ['side'],
  });
});

testEngines(
  'DeleteExistingRecords clears all below a row, and the rows come back under their ids',
  async (t, engine) => {
    const source = await databaseWith(t, engine, SCHEMA, SOURCE);
    const tables = [
      table('menus', 'code', 'DeleteExistingRecords="true"'),
      table('items', 'menu_id name'),
      table('ref_units', ''),
    ];
    const named = await build(t, source, [script('fresh', MAIN, ...tables)]);
    const destination = await databaseWith(
      t,
      engine,
      SCHEMA,
      `INSERT INTO menus VALUES (1, 'their', 'Theirs', NULL), (5, 'main', 'Old', NULL);
    INSERT INTO items VALUES (1, 5, 'b', NULL), (2, 5, 'stale', 1), (3, 1, 'below', 2), (4, 1, 'kept', NULL), (5, 1, 'lowest', 3);
    INSERT INTO clicks VALUES (4), (5);`,
    );
    await loadTwice(t, destination, named('fresh'));
    await expectRows(t, destination, {
      menus: ['1|their|Theirs|null', '5|main|Café|1'],
      'SELECT i.menu_id, i.name, a.name FROM items i LEFT JOIN items a ON a.id = i.above_id': [
        '1|kept|null',
        '5|a|null',
        '5|b|a',
      ],
      "SELECT id FROM items WHERE name = 'b'": [1],
      clicks: [4],
    });
  },
);

testEngines('ResultingScriptOptions picks the database, and rolls back unless told not to', async (t, engine) => {
  const source = await databaseWith(t, engine, SCHEMA, SOURCE);
  const destination = await databaseWith(t, engine, SCHEMA);
  for (const [rollback, ref_units] of [
    ['', []],
    ['Rollback="false"', ['1|kg|kilogram']],
  ]) {
    const options = `<ResultingScriptOptions TargetDatabase="${destination.name}" ${rollback}/>`;
    const text = (await build(t, source, [script('units', root('ref_units'))], defaults(options)))('units');
    t.is(text.includes(destination.name), engine !== 'sqlite');
    await destination.load(text);
    await expectRows(t, destination, { ref_units });
  }
});

testWith(['sqlite'], 'strategies decide which listed tables the walk enters', async (t) => {
  const source = await databaseWith(t, 'sqlite', SCHEMA, SOURCE);
  const blocked = '<DependencyToExclude><string>RegExp:^it</string></DependencyToExclude>';
  const cases = [
    [strategy('FKDependency'), '', { clicks: 1, items: 2, label: 'kilogram' }],
    [strategy('OnlyParent'), '', { clicks: 0, items: 0, label: 'kilogram' }],
    [strategy('OnlyChildren'), strategy('OnlyOneTable'), { clicks: 0, items: 2, label: 'old' }],
    [
      strategy('OnlyOneTable', 'ProcessChildren="true"'),
      strategy('OnlyChildren', `Where="name = 'a' OR name = 'c'"`),
      { clicks: 1, items: 1, label: 'old' },
    ],
    [strategy('FKDependency', 'Where="1 = 0"', blocked), '', { clicks: 0, items: 0, label: 'kilogram' }],
  ];
  const scripts = cases.map(([menus, items], at) =>
    script(
      at,
      MAIN,
      table('RegExp:^men', ''),
      table('[dbo].[MENUS]', 'code', '', menus),
      table('items', 'name', '', items),
      table('RegExp:^(ref_|cl)', ''),
    ),
  );
  const named = await build(t, source, scripts);
  for (const [at, [, , expected]] of cases.entries()) {
    const destination = await databaseWith(t, 'sqlite', SCHEMA, "INSERT INTO ref_units VALUES (8, 'kg', 'old');");
    await destination.load(named(at));
    const { clicks, items } = await destination.counts();
    t.deepEqual(
      { clicks, items, label: await destination.value('SELECT label FROM ref_units') },
      expected,
      `case ${at}`,
    );
  }
});

testWith(['sqlite'], "reads UTF-16, the tutorial's layout and named connections", async (t) => {
  const source = await databaseWith(t, 'sqlite', SCHEMA, SOURCE);
  const xml = `\ufeff<?xml version="1.0" encoding="utf-16"?>\r\n<Package><Scripts>
    <SourceForScript ScriptName="Café" Order="12" Comments="one&#xD;&#xA;DROP TABLE clicks;">
      <RecordsToExtract TableName="menus" where="title = 'Café' AND id &lt; 2"/></SourceForScript>
    <TablesToProcess><TableToExtract TableName="RegExp:menus|units" UniqueColumns="code"/></TablesToProcess></Scripts></Package>`;
  for (const [files, args] of [
    [{ 'appsettings.json': { ConnectionStrings: { SourceDB: source } } }, []],
    [{ 'config.json': { connections: { live: source } } }, ['-n', 'live']],
  ]) {
    const { read } = await succeedIn(t, { ...files, 'p.xml': Buffer.from(xml, 'utf16le') }, [
      'script',
      '-p',
      'p.xml',
      '-o',
      'out',
      ...args,
    ]);
    const destination = await databaseWith(t, 'sqlite', SCHEMA);
    await destination.load(read('out/012_p_Café.sql'));
    t.deepEqual(await destination.counts(), { clicks: 0, items: 0, menus: 1, ref_units: 1 });
  }
});

testWith(['sqlite'], 'mistakes in a package are named, and no script is written', async (t) => {
  const source = await databaseWith(t, 'sqlite', SCHEMA, SOURCE);
  const fine = script('fine', root('ref_units'));
  for (const [wrong, messages, args = ['--source', source.url]] of [
    [
      script('../up', MAIN, table('menus', 'code', 'NoInsert="true"')),
      [/ScriptName "\.\.\/up"/, /Did you mean "NoInserts"/],
    ],
    [
      script('x', root('menus', 'nope = 1') + root('itemz'), table('RegExp:^me', ''), table('RegExp:us$', 'code')),
      [/not valid SQL/, /Did you mean "items"/, /menus matches/],
    ],
    [script('x', MAIN), [/menus\.id is generated/]],
    ['', [/SQL Server are not supported/], []],
    ['', [/Did you mean "SourceDB"/], ['-n', 'SourcDB']],
  ]) {
    const files = {
      'p.xml': packageOf(fine, wrong),
      'appsettings.json': { ConnectionStrings: { SourceDB: 'Server=.;Database=x' } },
    };
    const { status, stderr, folder } = await runIn(t, files, ['script', '-p', 'p.xml', ...args]);
    t.is(status, 2, stderr);
    for (const message of messages) t.regex(stderr, message);
    t.false(existsSync(join(folder, 'Output')));
  }
});
