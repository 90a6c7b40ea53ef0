import { lines, testCases } from '../support/cases.js';
import { wholeTables } from '../support/cli.js';
import { masking } from './support.js';

const supplied = (child, parent, where) => {
  const [[fk_table, fk_column], [target_table, target_column]] = [child.split('.'), parent.split('.')];
  return { fk_table, fk_columns: [fk_column], target_table, target_columns: [target_column], where };
};

const CASELESS = {
  postgres: 'varchar(40) COLLATE caseless',
  mysql: 'varchar(40) COLLATE utf8mb4_general_ci',
  sqlite: 'varchar(40) COLLATE NOCASE',
};
const COLLATION = "CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);";

const POLYMORPHIC = `
  CREATE TABLE posts (id int PRIMARY KEY, label text);
  CREATE TABLE photos (id int PRIMARY KEY, label text);
  CREATE TABLE comments (id int PRIMARY KEY, kind varchar(9), subject varchar(9));
  INSERT INTO posts VALUES (1, 'post 1'), (2, 'post 2');
  INSERT INTO photos VALUES (1, 'photo 1'), (2, 'photo 2');
  INSERT INTO comments VALUES (1, 'post', '1'), (2, 'photo', '1'), (3, 'post', '2'), (4, 'other', '2'), (5, 'post', NULL);`;
const polymorphic = (mask) => ({
  ...masking(mask, 'comments'),
  fk_augmentation: [
    supplied('comments.subject', 'posts.id', "kind = 'post'"),
    supplied('comments.subject', 'photos.id', "kind = 'photo'"),
  ],
});
const subjects = (table, kind) =>
  `SELECT c.id, label FROM comments c JOIN ${table} p ON p.id = CAST(subject AS decimal) AND kind = '${kind}'`;
const SUBJECTS = {
  [subjects('posts', 'post')]: ['1|post 1', '3|post 2'],
  [subjects('photos', 'photo')]: ['2|photo 1'],
};

testCases([
  {
    title: 'a rule on a grandchild reaches every joined column, whatever its width or kind',
    sql: `CREATE TABLE users (id bigint PRIMARY KEY, label text);
      CREATE TABLE carts (user_id bigint, n int, PRIMARY KEY (user_id, n), FOREIGN KEY (user_id) REFERENCES users (id));
      CREATE TABLE items (n int, user_id bigint, label text, FOREIGN KEY (user_id, n) REFERENCES carts (user_id, n));
      CREATE TABLE notes (owner varchar(8), user_id smallint);
      INSERT INTO users VALUES (5, 'five'), (32000, 'many');
      INSERT INTO carts VALUES (5, 1), (32000, 1);
      INSERT INTO items VALUES (1, 5, 'a'), (1, 32000, 'b'), (1, NULL, 'c');
      INSERT INTO notes VALUES ('5', 32000);`,
    config: {
      ...masking({ 'items.user_id': 'hash' }, 'items', 'notes'),
      fk_augmentation: [supplied('notes.owner', 'users.id'), supplied('notes.user_id', 'users.id')],
    },
    rows: {
      'SELECT id FROM users WHERE id IN (5, 32000)': [],
      'SELECT u.label, i.label FROM users u JOIN items i ON i.user_id = u.id': ['five|a', 'many|b'],
      'SELECT label FROM users JOIN notes ON CAST(owner AS decimal) = id': ['five'],
      'SELECT label FROM users JOIN notes ON user_id = id': ['many'],
    },
    async check(t, { destination, report }) {
      t.deepEqual(await destination.danglingLinks(), []);
      t.deepEqual(report.tables.items.masked, { user_id: 2 });
    },
  },
  {
    title: 'keys that match by collation still match, through a chain',
    sql: (engine) => `${engine === 'postgres' ? COLLATION : ''}
      CREATE TABLE users (mail ${CASELESS[engine]} PRIMARY KEY, label text);
      CREATE TABLE profiles (mail ${CASELESS[engine]} PRIMARY KEY, FOREIGN KEY (mail) REFERENCES users (mail));
      CREATE TABLE links (id int, mail ${CASELESS[engine]}, FOREIGN KEY (mail) REFERENCES profiles (mail));
      INSERT INTO users VALUES ('ADA@x.org', 'Ada'), ('bob@x.org', 'Bob');
      INSERT INTO profiles VALUES ('Ada@x.org'), ('bob@x.org');
      INSERT INTO links VALUES (1, 'ada@x.org'), (2, 'Ada@x.org'), (3, 'BOB@x.org');`,
    config: masking({ 'users.mail': 'email' }, 'links'),
    rows: { 'SELECT id, label FROM links JOIN users USING (mail)': ['1|Ada', '2|Ada', '3|Bob'] },
    check: async (t, { destination }) => t.notRegex(String(await lines(destination, 'links')), /x\.org/),
  },
  {
    title: 'keys that match by padding still match',
    engines: ['postgres', 'mysql'],
    sql: (engine) => `${engine === 'mysql' ? 'ALTER DATABASE COLLATE utf8mb4_general_ci;' : ''}
      CREATE TABLE codes (code char(20) PRIMARY KEY, label text);
      CREATE TABLE uses (id int, code varchar(30), FOREIGN KEY (code) REFERENCES codes (code));
      INSERT INTO codes VALUES ('ab', 'first');
      INSERT INTO uses VALUES (1, 'ab'), (2, 'ab  ');`,
    config: masking({ 'codes.code': 'hash' }, 'uses'),
    rows: { 'SELECT id, label, length(uses.code) FROM uses JOIN codes USING (code)': ['1|first|20', '2|first|20'] },
  },
  {
    title: 'a polymorphic column follows the link of its row, and does not join its parents',
    sql: POLYMORPHIC,
    config: polymorphic({ 'posts.id': 'hash' }),
    rows: {
      ...SUBJECTS,
      "SELECT id FROM comments WHERE subject IN ('1', '2')": [2, 4],
      photos: ['1|photo 1'],
    },
    check: (t, { report }) => t.deepEqual(report.tables.comments.masked, { subject: 2 }),
  },
  {
    title: 'the parents of a polymorphic column may have different rules',
    sql: POLYMORPHIC,
    config: polymorphic({ 'posts.id': 'hash', 'photos.id': 'scramble' }),
    rows: { ...SUBJECTS, "SELECT id FROM comments WHERE subject = '1' OR (subject = '2' AND id > 2)": [4] },
  },
  {
    title: 'a rule on a polymorphic column reaches all its rows and all its parents',
    sql: POLYMORPHIC,
    config: polymorphic({ subject: 'hash' }),
    rows: { ...SUBJECTS, "SELECT id FROM comments WHERE subject IN ('1', '2')": [] },
  },
  {
    title: 'rows are chosen on the real values, and inferred links carry the rule',
    sql: `CREATE TABLE users (id int PRIMARY KEY, label text);
      CREATE TABLE orders (id int PRIMARY KEY, user_id int);
      INSERT INTO users VALUES (1001, 'Ada'), (1002, 'Bob');
      INSERT INTO orders VALUES (1, 1001), (2, 1002);`,
    config: {
      ...masking({ 'users.id': 'hash' }),
      initial_targets: [{ table: 'users', where: 'id = 1001' }],
      infer_foreign_keys: true,
    },
    rows: { 'SELECT o.id, label FROM orders o JOIN users u ON u.id = user_id AND user_id <> 1001': ['1|Ada'] },
  },
  {
    title: 'table.column wins over column, and a name over a glob',
    engines: ['sqlite'],
    sql: `CREATE TABLE a (Note text, note_2 text, nothing_else text); CREATE TABLE b (note text);
      INSERT INTO a VALUES ('x', 'x', 'x'); INSERT INTO b VALUES ('x');`,
    config: {
      ...wholeTables('a', 'b'),
      mask: Object.fromEntries(
        ['b.note', 'note', 'note*', 'n*'].map((pattern) => [pattern, { rule: 'constant', value: pattern }]),
      ),
    },
    rows: { a: ['note|note*|n*'], b: ['b.note'] },
  },
]);
