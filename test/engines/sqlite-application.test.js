import { expectRows, target } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDestination, nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { applicationFile, defineApplication, shell } from './sqlite-support.js';

/** Nothing here bears on the order of a key, so a copy can have it all. */
const CARRIED = `
  CREATE TABLE notes (
    id INTEGER PRIMARY KEY,
    title TEXT COLLATE app_order CHECK (title IN ('ONE', 'TWO', 'NEW')),
    body TEXT DEFAULT (app_loud('none')) CHECK (app_loud(body) <> 'BAD') CHECK (CAST(body AS VARCHAR(9)) <> 'worse'),
    kept TEXT GENERATED ALWAYS AS (app_loud(body)) STORED NOT NULL UNIQUE,
    echo AS (shout || '!'),
    shout TEXT AS (app_loud(body)) NOT NULL,
    code TEXT CHECK (code REGEXP '^[a-z]+$'));
  CREATE VIEW loud AS SELECT app_loud(body) FROM notes ORDER BY body COLLATE app_order;
  INSERT INTO notes (id, title, body, code) VALUES (1, 'one', 'ab', 'x'), (2, 'two', 'cd', 'y');
  CREATE VIRTUAL TABLE note_search USING fts5(body, content = notes, content_rowid = id);
  CREATE TRIGGER coding AFTER INSERT ON notes BEGIN SELECT app_loud(new.body); END;`;

const KEYED = `
  CREATE TABLE tags (name TEXT COLLATE app_order PRIMARY KEY, note TEXT);
  CREATE TABLE words (word TEXT COLLATE app_order PRIMARY KEY, tag TEXT REFERENCES tags) WITHOUT ROWID;
  CREATE INDEX by_note ON tags (note COLLATE app_order DESC);
  CREATE INDEX by_loud ON tags (app_loud(note));
  CREATE INDEX by_some ON tags (note) WHERE app_loud(note) <> '';
  CREATE VIRTUAL TABLE new_search USING fts5(body, tokenize = 'app_words');
  CREATE VIRTUAL TABLE old_search USING fts4(body, tokenize=app_words);
  CREATE VIEW loud AS SELECT rowid AS id, app_loud(note) AS note FROM tags;
  CREATE VIRTUAL TABLE loud_search USING fts5(note, content = loud, content_rowid = id);
  INSERT INTO tags VALUES ('b', 'x'), ('C', 'y'), ('a', 'z');
  INSERT INTO words VALUES ('a', 'a'), ('B', 'C'), ('c', 'C'), ('D', 'b');
  INSERT INTO new_search (rowid, body) VALUES (4, 'red fox');
  INSERT INTO old_search (rowid, body) VALUES (7, 'blue whale');`;
const KEYED_ROWS = { ...target('tags', "name = 'C'"), passthrough_tables: ['new_search', 'old_search'] };

for (const [route, fill] of Object.entries(routes)) {
  testWith(
    ['sqlite'],
    `sqlite: the application's checks and columns are copied as they are, by ${route}`,
    async (t) => {
      const source = await applicationFile(t, CARRIED);
      const destination = nameDatabase(t, 'sqlite');
      const { report } = await fill(t, { source, destination, ...wholeTables('notes') });
      t.deepEqual(report.warnings, []);
      t.is(await destination.schemaDump(), await source.schemaDump());
      await defineApplication(destination);
      await destination.run("INSERT INTO notes (id, title) VALUES (3, 'new')");
      await expectRows(t, destination, {
        "SELECT rowid FROM note_search WHERE note_search MATCH 'cd'": [2],
        notes: ['1|one|ab|AB|AB!|AB|x', '2|two|cd|CD|CD!|CD|y', '3|new|NONE|NONE|NONE!|NONE|null'],
        'SELECT * FROM pragma_integrity_check': ['ok'],
      });
    },
  );

  testWith(['sqlite'], `sqlite: keys that need the application are rebuilt or listed, by ${route}`, async (t) => {
    const source = await applicationFile(t, `PRAGMA journal_mode = WAL; ${KEYED}`);
    const destination = nameDatabase(t, 'sqlite');
    const { report } = await fill(t, { source, destination, ...KEYED_ROWS });
    const said = report.warnings.join('\n');
    for (const part of [
      'the collation app_order of tags.name',
      'the collation app_order of words.word',
      'the collation app_order of index by_note on tags',
      'index by_loud on tags',
      'index by_some on tags',
      'the tokenizer of new_search',
      'the tokenizer of old_search',
      'loud_search is empty in the copy',
      'words.tag: the parent',
    ]) {
      t.true(said.includes(part), `${part} in ${said}`);
    }
    t.is(report.warnings.length, 3, said);
    await expectRows(t, destination, {
      tags: ['C|y'],
      words: ['B|C', 'c|C'],
      "SELECT rowid FROM new_search WHERE new_search MATCH 'fox'": [4],
      "SELECT rowid FROM old_search WHERE old_search MATCH 'whale'": [7],
      'SELECT * FROM pragma_integrity_check': ['ok'],
    });
  });
}

testWith(['sqlite'], "sqlite: a merge keeps the application's parts, and SQL may not alter them away", async (t) => {
  const source = await applicationFile(t, CARRIED);
  const destination = nameDatabase(t, 'sqlite');
  await subset(t, { source, destination, ...target('notes', 'id = 1') });
  await subset(t, { source, destination, ...wholeTables('notes') }, ['load']);
  const altering = { post_subset_sql: ['ALTER TABLE notes ADD COLUMN more'], ...wholeTables('notes') };
  const { stderr } = await trySubset(t, { source, destination, ...altering }, ['load']);
  t.regex(stderr, /notes uses functions or collations that only its application has/);
  t.is(await destination.schemaDump(), await source.schemaDump());
  await expectRows(t, destination, { 'SELECT id, kept FROM notes': ['1|AB', '2|CD'] });
});

testWith(['sqlite'], 'sqlite: a stored column over a masked one does not give its value away', async (t) => {
  const source = await applicationFile(
    t,
    "CREATE TABLE people (id INTEGER PRIMARY KEY, name TEXT, loud AS (app_loud(name)) STORED); INSERT INTO people VALUES (1, 'ada')",
  );
  const destination = nameDatabase(t, 'sqlite');
  await subset(t, { source, destination, ...wholeTables('people'), mask: { name: { rule: 'constant', value: 'x' } } });
  await expectRows(t, destination, { people: ['1|x|null'] });
});

testWith(['sqlite'], "sqlite: the application's own file is replaced, unknown modules and all", async (t) => {
  const sql = `${KEYED} CREATE VIRTUAL TABLE boxes USING rtree(id, low, high)`;
  const [source, destination] = [await applicationFile(t, sql), await applicationFile(t, sql)];
  const rename = "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, 'rtree', 'app_boxes')";
  for (const database of [source, destination]) await shell(database, rename);
  const merge = await trySubset(t, { source, destination, ...KEYED_ROWS }, ['load']);
  t.regex(merge.stderr, /only the application .* replace the destination/);
  const { stderr } = await subset(t, { source, destination, ...KEYED_ROWS }, ['-y']);
  t.regex(stderr, /boxes is left out.*app_boxes.*boxes_node/);
  await expectRows(t, destination, { tags: ['C|y'], 'SELECT * FROM pragma_integrity_check': ['ok'] });
});

testWith(
  ['sqlite', 'postgres'],
  "sqlite to postgres: rows arrive, and the application's parts are listed",
  async (t) => {
    const source = await applicationFile(t, CARRIED + KEYED.replace('VIEW loud', 'VIEW louder'));
    const destination = await createDestination(t, 'postgres');
    const config = { source, destination, ...KEYED_ROWS, passthrough_tables: ['notes', 'old_search'] };
    const { stderr } = await subset(t, config);
    await expectRows(t, destination, {
      notes: ['1|one|ab|AB|x', '2|two|cd|CD|y'],
      words: ['B|C', 'c|C'],
      old_search: ['7|blue whale'],
    });
    t.regex(stderr, /only the application can compute notes\.echo, notes\.shout/);
    t.regex(stderr, /the collation of notes\.title, tags\.name, words\.word/);
    t.regex(stderr, /the full-text index of new_search, old_search/);
  },
);
