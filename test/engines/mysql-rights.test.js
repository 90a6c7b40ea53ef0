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
    { on_existing: 'merge', on_duplicate: 'ignore' },
    IS_MARIADB
      ? ['GRANT CREATE TEMPORARY TABLES ON *', 'GRANT INSERT ON post', 'GRANT INSERT ON tag']
      : ['GRANT INSERT, CREATE, DROP ON *'],
  ],
};

for (const [title, [settings, wanted]] of Object.entries(LOADS)) {
  testMysql(`one message lists the grants that ${title} lacks, and they are enough`, async (t) => {
    const source = await createDatabase(t, 'mysql', BLOG);
    const database = await createDatabase(t, 'mysql', `${TABLES} INSERT INTO post VALUES (1, 'new')`);
    const destination = await createLogin(t, database, (name) => `GRANT SELECT ON ${database.name}.* TO ${name}`);
    const config = { source, destination, ...POSTS, ...settings };
    const { status, stderr } = await trySubset(t, config);
    t.is(status, 1);
    t.deepEqual(grantsIn(stderr).map(withoutNames), wanted, stderr);
    t.deepEqual(await database.column('SELECT title FROM post'), ['new']);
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
