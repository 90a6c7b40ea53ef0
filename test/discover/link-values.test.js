import { readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { findLinks } from '../../dist/discover/links/find-links.js';
import { workingFolder } from '../explain/working-folder.js';
import { planOf } from '../subset/in-process.js';
import { subset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { output } from '../support/process.js';
import { withSamples } from './with-samples.js';

const rows = (count, row) => Array.from({ length: count }, (_, at) => `(${row(at + 1)})`).join(', ');
const search = (database) => withSamples(database, (samples) => findLinks(samples, []));

/** Describes each found link in a line, without the engine's quotes around names. */
function linesOf(found) {
  const lineOf = ({ sure, link: { key } }) =>
    [sure ? '' : 'doubtful', `${key.child}.${key.columns}>${key.parent}`, key.where?.replace(/["`]/g, '')]
      .filter(Boolean)
      .join(' ');
  return found.map(lineOf).sort();
}

// There are more users and comments than a sample holds. One comment has a type and a column that no other has.
const BLOG = String.raw`
  CREATE TABLE users (id INT PRIMARY KEY);
  CREATE TABLE blog_posts (id INT PRIMARY KEY, user_id INT NOT NULL);
  CREATE TABLE videos (id INT PRIMARY KEY, user_id INT NOT NULL);
  CREATE TABLE comments (id INT PRIMARY KEY, subject_type VARCHAR(40) NOT NULL, subject_id INT NOT NULL, approved_by INT NOT NULL DEFAULT 0);
  INSERT INTO users VALUES ${rows(1500, (n) => n)};
  INSERT INTO blog_posts SELECT id, id FROM users;
  INSERT INTO videos VALUES (3, 7), (7, 8), (9, -1);
  INSERT INTO comments SELECT id, 'Blog::Post', id, 0 FROM users;
  UPDATE comments SET subject_type = 'App\Models\Video', subject_id = 3 WHERE id = 1499;
  UPDATE comments SET subject_type = 'Secret''s', approved_by = 9 WHERE id = 1498;`;

testEngines(
  'init writes the entries of a polymorphic pair and of stand-ins, and a run follows them',
  async (t, engine) => {
    const source = await createDatabase(t, engine, BLOG);
    const { path, run } = workingFolder(t);
    await run(['init', '--source', source.url, '--destination', 'copy.db']);
    const text = readFileSync(path('config.json'), 'utf8');
    t.false(text.includes('Secret'));
    t.deepEqual(
      parse(text)
        .fk_augmentation.map(
          (entry) => `${entry.fk_table}.${entry.fk_columns}>${entry.target_table} ${'where' in entry}`,
        )
        .sort(),
      [
        'blog_posts.user_id>users false',
        'comments.approved_by>users true',
        'comments.subject_id>blog_posts true',
        'comments.subject_id>videos true',
        'videos.user_id>users true',
      ],
    );

    const password = engine === 'sqlite' ? '' : new URL(source.url).password;
    const env = { PGPASSWORD: password, MYSQL_PWD: password };
    await run(['--row', 'users.id:7'], env);
    t.is(await output('sqlite3', [path('copy.db'), 'SELECT id FROM comments ORDER BY id']), '7\n1499\n');
  },
);

testWith(['sqlite'], 'sqlite: a few orphans leave a link sure, and many make it doubtful', async (t) => {
  const source = await createDatabase(
    t,
    'sqlite',
    `CREATE TABLE users (id INTEGER PRIMARY KEY); INSERT INTO users VALUES ${rows(95, (n) => n)};
    CREATE TABLE teams (id INTEGER PRIMARY KEY); INSERT INTO teams VALUES ${rows(60, (n) => n)}, (0);
    CREATE TABLE shops (id INTEGER PRIMARY KEY); INSERT INTO shops VALUES ${rows(10, (n) => n)};
    CREATE TABLE codes (code TEXT PRIMARY KEY COLLATE NOCASE); INSERT INTO codes VALUES ('ab');
    CREATE TABLE notes (user_id INT, team_id INT, shop_id INT, code_id TEXT);
    INSERT INTO notes VALUES ${rows(100, (n) => `${n}, ${n}, ${n}, 'AB'`)}, (0, 0, 0, '');`,
  );
  t.deepEqual(linesOf(await search(source)), [
    'doubtful notes.team_id>teams',
    "notes.code_id>codes code_id <> ''",
    'notes.user_id>users user_id <> 0',
  ]);
});

testWith(
  ['sqlite'],
  "sqlite: Django's content types name the tables, and an ordinary type column does not",
  async (t) => {
    const source = await createDatabase(
      t,
      'sqlite',
      `CREATE TABLE django_content_type (id INTEGER PRIMARY KEY, app_label TEXT, model TEXT);
    INSERT INTO django_content_type VALUES (1, 'shop', 'orderline'), (2, 'shop', 'device'), (3, 'old', 'gone');
    CREATE TABLE shop_orderline (id INTEGER PRIMARY KEY); INSERT INTO shop_orderline VALUES (1), (2);
    CREATE TABLE shop_device (id INTEGER PRIMARY KEY); INSERT INTO shop_device VALUES (1), (2);
    CREATE TABLE shop_devicetype (id INTEGER PRIMARY KEY); INSERT INTO shop_devicetype VALUES (1), (2);
    CREATE TABLE django_admin_log (object_id TEXT, content_type_id INT);
    INSERT INTO django_admin_log VALUES ('1', 1), ('2', 2), ('x', 3);
    CREATE TABLE shop_repair (device_id INT, device_type_id INT); INSERT INTO shop_repair VALUES (1, 1), (2, 2);
    CREATE TABLE shop_sale (device_id INT, device_type TEXT); INSERT INTO shop_sale VALUES (1, 'new'), (2, 'used');`,
    );
    t.deepEqual(linesOf(await search(source)), [
      'django_admin_log.content_type_id>django_content_type',
      'django_admin_log.object_id>shop_device content_type_id = 2',
      'django_admin_log.object_id>shop_orderline content_type_id = 1',
      'shop_repair.device_id>shop_device',
      'shop_repair.device_type_id>shop_devicetype',
      'shop_sale.device_id>shop_device',
    ]);
  },
);

testWith(['postgres'], 'postgres: lists, unlike types and a schema for each tenant, without a scan', async (t) => {
  const tenant = (name) => `CREATE SCHEMA ${name}; CREATE TABLE ${name}.teams (id int PRIMARY KEY);
    INSERT INTO ${name}.teams VALUES (1); CREATE TABLE ${name}.games AS SELECT 1 AS team_id;`;
  const source = await createDatabase(
    t,
    'postgres',
    `CREATE TABLE tags (id int PRIMARY KEY); INSERT INTO tags SELECT generate_series(1, 60000);
    CREATE TABLE files (id uuid PRIMARY KEY); INSERT INTO files SELECT md5(id::text)::uuid FROM tags WHERE id <= 2000;
    CREATE TABLE file_texts (id uuid PRIMARY KEY); INSERT INTO file_texts SELECT id FROM files LIMIT 5;
    CREATE TABLE tag_logs (id int PRIMARY KEY); INSERT INTO tag_logs VALUES (1), (2), (3);
    CREATE TABLE heaps AS SELECT id FROM tags;
    CREATE TABLE posts AS SELECT ARRAY[id, NULL] AS tag_ids, jsonb_build_array(id) AS old_tag_ids, id AS heap_id,
      CASE id WHEN 1 THEN 'none' ELSE md5(id::text)::uuid::text END AS file_id,
      CASE id WHEN 1 THEN 1e19 ELSE id END AS tag_id FROM tags WHERE id <= 100;
    ${tenant('north')} ${tenant('south')} ANALYZE tags, files, heaps;`,
  );
  await withSamples(source, async (samples) => {
    t.deepEqual(linesOf(await findLinks(samples, [])), [
      'doubtful posts.heap_id>heaps',
      'file_texts.id>files',
      'north.games.team_id>north.teams',
      'posts.file_id>files',
      'posts.old_tag_ids>tags',
      'posts.tag_id>tags',
      'posts.tag_ids>tags',
      'south.games.team_id>south.teams',
    ]);
    // The server counts the rows that this transaction has read from each table by scans.
    const table = samples.source.schema.tables.find(({ id }) => id === 'north.teams');
    const sql =
      "greatest(pg_stat_get_xact_tuples_returned('public.tags'::regclass), pg_stat_get_xact_tuples_returned('public.heaps'::regclass)) < 3000";
    t.is(await samples.source.count({ table, where: [{ kind: 'sql', sql, setting: 'test' }] }), 1);
  });
});

testWith(['sqlite'], 'sqlite: plan lists the links that a config lacks, as entries that end the lack', async (t) => {
  const source = await createDatabase(t, 'sqlite', BLOG);
  const entry = (table, column, parent, where) => ({
    fk_table: table,
    fk_columns: [column],
    target_table: parent,
    target_columns: ['id'],
    where,
  });
  const config = {
    source,
    initial_targets: [{ table: 'users', where: 'id = 7' }],
    exclude_columns: ['comments.approved_by'],
    fk_augmentation: [
      entry('videos', 'user_id', 'users'),
      entry('comments', 'subject_id', 'blog_posts', "subject_type = 'Blog::Post'"),
    ],
  };
  const namesOf = (plan) => plan.missing_links.map(({ name }) => name);

  const plan = await planOf(config);
  t.deepEqual(namesOf(plan), ['blog_posts.user_id → users', 'comments.subject_id → videos']);
  t.deepEqual(namesOf(await planOf({ ...config, excluded_tables: ['videos'] })), ['blog_posts.user_id → users']);
  const { stdout } = await subset(t, config, ['plan']);
  const printed = /^Likely links that fk_augmentation lacks:\n(.*)\n(.*)$/m
    .exec(stdout)
    .slice(1)
    .map((line) => JSON.parse(line));
  const mended = await planOf({ ...config, fk_augmentation: [...config.fk_augmentation, ...printed] });
  t.deepEqual([namesOf(mended), mended.tables.comments.rows], [[], 2]);
});
