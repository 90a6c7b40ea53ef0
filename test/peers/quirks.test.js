import { explore } from 'db-subset';
import { expectRows } from '../support/cases.js';
import { testEngines, testWith } from '../support/engines.js';
import { databaseWith, succeedIn } from './support.js';

const TABLES = `CREATE TABLE shelves (id int PRIMARY KEY, "Short Name" varchar(20), stamp int);
  CREATE TABLE books (id int PRIMARY KEY, shelf_id int, sequel_id int);`;
const ROWS = `INSERT INTO shelves VALUES (1, 'top [left]', 5), (2, 'low', 5), (3, 'top [left]', 5);
  INSERT INTO books VALUES (1, 1, 2), (2, 2, 3), (3, 2, NULL);`;

function packageOf(where, tables = '') {
  return `<Package><Scripts><SourceForScript Order="1" ScriptName="s">
    <RootRecords><RecordsToExtract Schema="dbo" TableName="[Shelves]" Where="${where}"/></RootRecords>
    <TablesToProcess>${tables}</TablesToProcess></SourceForScript></Scripts></Package>`;
}

const script = (t, source, files) => succeedIn(t, files, ['script', '-p', 'p.xml', '--source', source.url]);

testEngines("a package's conditions and lists may spell names as SQL Server does", async (t, engine) => {
  const source = await databaseWith(t, engine, TABLES, ROWS);
  const array = engine === 'postgres' ? ' AND (ARRAY[id, 0])[1] = ANY (ARRAY [id])' : '';
  const where = `[dbo].[SHELVES].[short name] = N'top [left]' AND[Id] IN (SELECT [B].[Shelf_Id] FROM dbo.[Books] [B])`;
  const { read } = await script(t, source, {
    'p.xml': packageOf(where + array),
    'ExtractConfig.xml':
      '<GlobalExtractConfiguration><FieldsToExclude><string>[Stamp]</string></FieldsToExclude></GlobalExtractConfiguration>',
  });
  const destination = await databaseWith(t, engine, TABLES);
  await destination.load(read('Output/001_p_s.sql'));
  await expectRows(t, destination, { shelves: ['1|top [left]|null'] });
});

testWith(
  ['sqlite'],
  "sqlite: of a table's several entries the first counts, with a warning if they differ",
  async (t) => {
    const source = await databaseWith(t, 'sqlite', TABLES, ROWS);
    const run = (...keys) => {
      const entries = keys.map((key) => `<TableToExtract TableName="shelves" UniqueColumns="${key}"/>`);
      return script(t, source, { 'p.xml': packageOf('id = 2', entries.join('')) });
    };
    t.notRegex((await run('stamp id', '[ID] stamp')).stderr, /several entries/);
    const { stderr, read } = await run('[Short Name]', 'id');
    t.regex(stderr, /shelves has several entries that differ/);
    const destination = await databaseWith(t, 'sqlite', TABLES, "INSERT INTO shelves VALUES (8, 'low', 0);");
    await destination.load(read('Output/001_p_s.sql'));
    await expectRows(t, destination, { shelves: ['8|low|5'] });
  },
);

testWith(['sqlite'], 'sqlite: a script that would stop where Buldozer inserts comes with a warning', async (t) => {
  const source = await databaseWith(t, 'sqlite', TABLES, ROWS);
  const saidOf = async (options) => {
    const entry = `<TableToExtract TableName="shelves"><SqlBuildStrategy ${options}/></TableToExtract>`;
    return (await script(t, source, { 'p.xml': packageOf('', entry) })).stderr;
  };
  t.regex(await saidOf('ThrowExecptionIfNotExists="true"'), /rows of shelves.*ThrowExecptionIfNotExists="false"/);
  t.notRegex(await saidOf('ThrowExecptionIfNotExists="false"'), /Buldozer/);
});

testWith(['sqlite'], 'sqlite: a reference sees only the entries of earlier waves', async (t) => {
  const source = await databaseWith(t, 'sqlite', TABLES, ROWS);
  const entry = (name, value, column = 'id') => ({ name, filters: [{ name: column, value }] });
  const idsOf = async (...tables) => {
    const { read } = await succeedIn(t, { 's.yml': { tables } }, [
      'extract',
      '-s',
      's.yml',
      '-n',
      source.url,
      '-t',
      'xml',
    ]);
    return [...read('s.xml').matchAll(/<(\w+) id="(\d)"/g)].map(([, table, id]) => `${table} ${id}`);
  };
  const twice = [entry('books', '1'), entry('books', '${books.sequel_id}')];
  for (const reference of ['${books.shelf_id}', '${books.shelf_id[@]}']) {
    t.deepEqual(await idsOf(entry('shelves', reference), ...twice), ['books 1', 'shelves 1', 'books 2']);
  }
  const together = [entry('books', '1'), entry('books', '3'), entry('shelves', '${books.shelf_id[@]}')];
  t.deepEqual(await idsOf(...together), ['books 1', 'books 3', 'shelves 1', 'shelves 2']);
});

testWith(['sqlite'], 'sqlite: an association with no foreign key names the keys that supply one', async (t) => {
  const source = (await databaseWith(t, 'sqlite', TABLES, ROWS)).url;
  const advice = { message: /infer_foreign_keys.*fk_augmentation/ };
  await t.throwsAsync(explore({ source }, 'shelves', [1], 'books'), advice);
  await t.throwsAsync(explore({ source }, 'books', [1], 'shelf'), advice);
  const inserts = await explore({ source, infer_foreign_keys: true }, 'shelves', [1], 'books');
  t.deepEqual(inserts.slice(1), ['INSERT INTO "books" ("id", "shelf_id", "sequel_id") VALUES (1, 1, 2);']);
});
