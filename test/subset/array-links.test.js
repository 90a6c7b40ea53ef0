import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectRows, target, testCases } from '../support/cases.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const link = (fk_table, fk_columns, target_table, target_columns = ['id']) => ({
  fk_table,
  fk_columns,
  target_table,
  target_columns,
});
const WATCHERS = { fk_augmentation: [link('board', ['watcher_ids'], 'person')] };

function boards(engine) {
  const [type, open, close] = engine === 'postgres' ? ['int[]', '{', '}'] : ['json', '[', ']'];
  return `CREATE TABLE person (id int PRIMARY KEY); INSERT INTO person VALUES (101), (102), (103);
    CREATE TABLE board (id int PRIMARY KEY, watcher_ids ${type});
    INSERT INTO board VALUES (1, '${open}102, 101${close}'), (2, '${open}103, 999${close}');`;
}

const UUID = '00000000-0000-4000-8000-00000000000a';

testCases([
  {
    title: 'arrays of any key type, of several dimensions or inside a composite link bring their parents',
    engines: ['postgres'],
    sql: String.raw`CREATE EXTENSION citext;
      CREATE TABLE tag (id citext PRIMARY KEY); INSERT INTO tag VALUES ('A, "b"'), ('NULL'), ('c');
      CREATE TABLE file (id uuid PRIMARY KEY); INSERT INTO file VALUES ('${UUID}'), (gen_random_uuid());
      CREATE TABLE blob (id bytea PRIMARY KEY); INSERT INTO blob VALUES ('\x01ff'), ('\x02');
      CREATE TABLE seat (hall int, id bigint, PRIMARY KEY (hall, id));
      INSERT INTO seat VALUES (1, 9007199254740993), (1, 9007199254740992), (1, 5), (2, 5);
      CREATE TABLE post (id int PRIMARY KEY, hall int, tags text[], files uuid[], blobs bytea[], seats bigint[]);
      INSERT INTO post VALUES (1, 1, ARRAY['a, "B"', 'NULL', NULL], '{${UUID}}', ARRAY['\x01ff'::bytea],
        '[0:1][1:1]={{5},{9007199254740993}}');`,
    config: {
      ...target('post', 'id = 1'),
      fk_augmentation: [
        link('post', ['tags'], 'tag'),
        link('post', ['files'], 'file'),
        link('post', ['blobs'], 'blob'),
        link('post', ['hall', 'seats'], 'seat', ['hall', 'id']),
      ],
    },
    rows: {
      tag: ['A, "b"', 'NULL'],
      file: [UUID],
      "SELECT encode(id, 'hex') FROM blob": ['01ff'],
      seat: ['1|5', '1|9007199254740993'],
    },
    check: (t, { report }) => t.deepEqual(report.warnings, []),
  },
  {
    title: 'an element without a parent is counted, and stays',
    sql: boards,
    config: { ...target('board', 'id = 2'), ...WATCHERS },
    rows: { person: [103] },
    says: [/board.watcher_ids → person: 1 row lists a parent that the source lacks. Copied unchanged/],
  },
  {
    title: 'a link that ends at an array is refused',
    engines: ['postgres'],
    sql: boards,
    config: { ...target('board', 'id = 1'), fk_augmentation: [link('person', ['id'], 'board', ['watcher_ids'])] },
    fails: true,
    says: [/fk_augmentation\[0\]: watcher_ids is an array, so its table is the fk_table/],
  },
]);

testWith(['sqlite'], 'sqlite: why says that an array brings only parents, and a nested dump lists them', async (t) => {
  const source = await createDatabase(t, 'sqlite', boards('sqlite'));
  const why = await trySubset(t, { source, ...WATCHERS }, ['why', 'board.id:1', '--row', 'person.id:101']);
  t.regex(why.stdout, /a link from an array brings only parents/);
  const { stdout } = await subset(t, { source, ...WATCHERS }, ['dumpjson', '--nested', '--row', 'board.id:1']);
  t.deepEqual(JSON.parse(stdout), [{ id: 1, watcher_ids: [102, 101], person: [{ id: 102 }, { id: 101 }] }]);
});

testWith(
  ['sqlite'],
  'sqlite: a script keeps an array of fixed ids, and refuses one whose ids may differ',
  async (t) => {
    const named = "ALTER TABLE person ADD name text; UPDATE person SET name = 'p' || id;";
    const source = await createDatabase(t, 'sqlite', boards('sqlite') + named);
    const config = { source, ...WATCHERS, ...target('board', 'id = 1') };
    const { folder } = await subset(t, config, ['script', '-o', '.']);
    await source.load('DELETE FROM board; DELETE FROM person;');
    await source.load(readFileSync(join(folder, '001_p_subset.sql'), 'utf8'));
    await expectRows(t, source, { board: ['1|[102, 101]'], person: ['101|p101', '102|p102'] });
    const { stderr } = await trySubset(t, { ...config, natural_keys: { person: ['name'] } }, ['script']);
    t.regex(stderr, /board \(id = 1\): board.watcher_ids → person lists ids that may differ in the destination/);
  },
);
