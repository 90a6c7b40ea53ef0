import { asAdmin, createLogin } from '../nightly/logins.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';

const testMysql = (title, body) => testWith(['mysql'], `mysql: ${title}`, body);

const TABLES = `CREATE TABLE post (id int PRIMARY KEY, title varchar(9));
  CREATE TABLE tag (id int PRIMARY KEY, post_id int, FOREIGN KEY (post_id) REFERENCES post (id));`;
const BLOG = `${TABLES} INSERT INTO post VALUES (1, 'new'); INSERT INTO tag VALUES (1, 1);`;
const POSTS = wholeTables('post');

const grantsIn = (text) => text.match(/GRANT .*;/g) ?? [];
const withoutNames = (grant) => grant.replace(/`subset_test_\w+`\.| TO .*|`/g, '');

const LOADS = {
  'a replace': [
    { on_existing: 'replace' },
    [`GRANT INSERT, CREATE, ALTER, DROP${IS_MARIADB ? '' : ', REFERENCES'} ON *`],
  ],
  'a load into existing tables': [
    { on_existing: 'replace', schema: 'existing' },
    ['GRANT INSERT, DELETE ON post', 'GRANT INSERT, DELETE ON tag'],
  ],
  'a merge': [
    { on_existing: 'merge', on_duplicate: 'override' },
    IS_MARIADB
      ? ['GRANT CREATE TEMPORARY TABLES ON *', 'GRANT INSERT, UPDATE ON post', 'GRANT INSERT ON tag']
      : ['GRANT INSERT, CREATE, DROP ON *', 'GRANT UPDATE ON post'],
  ],
};

for (const [title, [settings, wanted]] of Object.entries(LOADS)) {
  testMysql(`one message lists the grants that ${title} lacks, and they are enough`, async (t) => {
    const source = await createDatabase(t, 'mysql', BLOG);
    const database = await createDatabase(t, 'mysql', `${TABLES} INSERT INTO post VALUES (1, 'old')`);
    const destination = await createLogin(t, database, (name) => `GRANT SELECT ON ${database.name}.* TO ${name}`);
    const config = { source, destination, ...POSTS, ...settings };
    const { status, stderr } = await trySubset(t, config);
    t.is(status, 1);
    t.deepEqual(grantsIn(stderr).map(withoutNames), wanted, stderr);
    t.deepEqual(await database.column('SELECT title FROM post'), ['old']);
    await database.run(grantsIn(stderr).join('\n'));
    await subset(t, config);
    t.deepEqual(await database.contents(), await source.contents());
  });
}

// MySQL keeps a binary log by default, under which an ordinary user may create no trigger at all.
if (IS_MARIADB) {
  testMysql('a trigger that calls a routine which the user may not create is left out with it', async (t) => {
    const objects = `CREATE PROCEDURE rest() DO 1; CREATE TRIGGER resting BEFORE INSERT ON post FOR EACH ROW CALL rest();
    CREATE TRIGGER loud BEFORE INSERT ON post FOR EACH ROW SET NEW.title = upper(NEW.title)`;
    const { source, destination } = await createPair(t, 'mysql', BLOG + objects);
    await asAdmin(destination).run(`REVOKE CREATE ROUTINE ON ${destination.name}.* FROM ${destination.account}`);
    const { report } = await subset(t, { source, destination, ...POSTS });
    t.is(report.warnings.length, 2);
    t.regex(report.warnings[0], /^Left out the procedure rest.*GRANT CREATE ROUTINE/);
    t.is(report.warnings[1], 'Left out the trigger resting, which uses the procedure rest.');
    t.is(await destination.value("INSERT INTO post VALUES (2, 'two'); SELECT title FROM post WHERE id = 2"), 'TWO');
  });
}

testMysql("a server's error names the user's database, and not the staging one", async (t) => {
  const source = await createDatabase(t, 'mysql', BLOG);
  const destination = await createDatabase(t, 'mysql');
  const { stderr } = await trySubset(t, { source, destination, ...POSTS, post_subset_sql: ['DELETE FROM nowhere'] });
  t.true(stderr.includes(`Table '${destination.name}.nowhere' doesn't exist`), stderr);
});

testMysql("one message lists the tables that the source's user may not read", async (t) => {
  const pair = await createPair(t, 'mysql', BLOG);
  const source = await createLogin(t, pair.source, (name) => `GRANT INSERT ON ${pair.source.name}.* TO ${name}`);
  const { status, stderr } = await trySubset(t, { ...pair, source, ...POSTS });
  t.is(status, 1);
  t.deepEqual(grantsIn(stderr).map(withoutNames), ['GRANT SELECT ON post', 'GRANT SELECT ON tag']);
});

testMysql('an excluded table needs no rights, and a link into it is set to NULL', async (t) => {
  const pair = await createPair(t, 'mysql', `${BLOG} CREATE TABLE card (id int PRIMARY KEY, pin int)`);
  const grants = (name) => `GRANT SELECT ON tag TO ${name}; GRANT SELECT (id) ON card TO ${name}`;
  const config = { ...pair, source: await createLogin(t, pair.source, grants), ...wholeTables('tag') };
  const { stderr } = await trySubset(t, config);
  t.regex(stderr, /only parts of card. Ask for GRANT SELECT ON/);
  const { report } = await subset(t, { ...config, excluded_tables: ['post', 'card'] });
  t.regex(report.warnings[0], /^post is excluded, and hidden/);
  t.deepEqual(await pair.destination.rows('SELECT id, post_id IS NULL FROM tag'), [['1', '1']]);
  t.deepEqual(await pair.destination.tables(), ['tag']);
});

testMysql('a database in excluded_schemas needs no rights, and nothing of it is created', async (t) => {
  const vault = await createDatabase(
    t,
    'mysql',
    "CREATE TABLE owner (id char(3) PRIMARY KEY); INSERT INTO owner VALUES ('ada')",
  );
  const pair = await createPair(
    t,
    'mysql',
    `CREATE TABLE post (id int PRIMARY KEY, owner char(3), FOREIGN KEY (owner) REFERENCES ${vault.name}.owner (id));
     INSERT INTO post VALUES (1, 'ada')`,
  );
  const source = await createLogin(t, pair.source, (name) => `GRANT SELECT ON post TO ${name}`);
  await subset(t, { ...pair, source, ...POSTS, excluded_schemas: [vault.name] });
  t.deepEqual(await pair.destination.rows('SELECT id, owner IS NULL FROM post'), [['1', '1']]);
  t.deepEqual(await pair.destination.tables(), ['post']);
});

testMysql("a source's invisible row id does not bar a load into a table without one", async (t) => {
  const rowId = 'my_row_id bigint unsigned NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY';
  const source = await createDatabase(
    t,
    'mysql',
    `CREATE TABLE word (${rowId}, w text); INSERT INTO word VALUES ('a'), ('a')`,
  );
  const destination = await createDatabase(t, 'mysql', 'CREATE TABLE word (w text)');
  const { stderr } = await subset(t, { source, destination, ...wholeTables('word'), schema: 'existing' });
  t.regex(stderr, /Left out these invisible keys of the source.*word\.my_row_id\./);
  t.deepEqual(await destination.column('SELECT w FROM word'), ['a', 'a']);
});
