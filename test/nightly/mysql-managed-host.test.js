import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { asAdmin } from './logins.js';
import { startServer, testOwnServer } from './own-server.js';

/** The settings of the managed hosts, all on one server. MariaDB has one of its own for the keys. */
const SETTINGS = {
  log_bin: 'binlog',
  server_id: 1,
  log_bin_trust_function_creators: 0,
  local_infile: 0,
  ...(IS_MARIADB ? {} : { gtid_mode: 'ON', enforce_gtid_consistency: 'ON' }),
};
const KEY_SETTINGS = IS_MARIADB
  ? ['innodb_force_primary_key']
  : ['sql_require_primary_key', 'sql_generate_invisible_primary_key'];

const ROW_ID = 'my_row_id bigint unsigned NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY,';
const tables = (rowId = '') => `CREATE TABLE post (id int PRIMARY KEY, title varchar(9));
  CREATE TABLE tag (${rowId} post_id int, word varchar(9), FOREIGN KEY (post_id) REFERENCES post (id));
  CREATE TABLE slug (${rowId} post_id int NOT NULL UNIQUE, path varchar(9), FOREIGN KEY (post_id) REFERENCES post (id));`;
const ROWS = `INSERT INTO post VALUES (1, 'one'); INSERT INTO tag VALUES (1, 'news'), (1, 'news');
  INSERT INTO slug VALUES (1, '/one');`;
const POSTS = wholeTables('post');

const rowsOf = (database) =>
  database.rows('SELECT * FROM post UNION ALL SELECT * FROM tag UNION ALL SELECT * FROM slug ORDER BY 1, 2');

async function loadsRefreshesAndMerges(t, hosted, rowId) {
  const source = await createDatabase(t, 'mysql', tables(rowId) + ROWS);
  const destination = await hosted();
  const expectCopy = async (settings) => {
    const { report } = await subset(t, { source, destination, ...POSTS, ...settings });
    t.deepEqual(report.warnings, []);
    t.deepEqual(await rowsOf(destination), await rowsOf(source));
    t.deepEqual(await destination.tables(), ['post', 'slug', 'tag']);
    return report.notices.join('\n');
  };
  t.is(/tag gets the invisible column my_row_id/.test(await expectCopy({})), !rowId);
  await source.run("UPDATE post SET title = 'first'");
  await expectCopy({ on_existing: 'replace' });
  await source.run("INSERT INTO tag VALUES (1, 'news'), (1, 'more'); UPDATE slug SET path = '/first'");
  await expectCopy({ on_existing: 'merge', on_duplicate: 'override' });
  await source.run("DELETE FROM tag WHERE word = 'news'");
  await expectCopy({ on_existing: 'replace', schema: 'existing' });
}

async function keysOddTables(t, hosted) {
  const source = await createDatabase(
    t,
    'mysql',
    `CREATE TABLE ticket (n int AUTO_INCREMENT UNIQUE); INSERT INTO ticket VALUES (7);
     CREATE TABLE clash (my_row_id int); INSERT INTO clash VALUES (5), (5);
     CREATE TABLE split (n int) PARTITION BY HASH (n); CREATE TABLE tally (n int AUTO_INCREMENT, KEY (n))`,
  );
  const config = { source, destination: await hosted(), ...wholeTables('ticket', 'clash') };
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.regex(stderr, new RegExp(`split has no primary key.*${KEY_SETTINGS[0]}.*\\n.*tally has no primary key`));
  t.deepEqual(await config.destination.tables(), []);
  await source.run('DROP TABLE split, tally');
  await subset(t, config);
  t.deepEqual(await config.destination.column('SELECT * FROM ticket UNION ALL SELECT * FROM clash'), ['7', '5', '5']);
}

async function leavesOutWhatNeedsSuper(t, hosted) {
  const source = await createDatabase(
    t,
    'mysql',
    `${tables()} ${ROWS} CREATE FUNCTION twice(n int) RETURNS int DETERMINISTIC RETURN 2 * n;
     CREATE TRIGGER idle BEFORE INSERT ON post FOR EACH ROW DO 1; CREATE VIEW doubled AS SELECT twice(id) AS n FROM post;
     CREATE PROCEDURE show_doubled() SELECT * FROM doubled; CREATE PROCEDURE rest() DO 1;
     CREATE VIEW titles AS SELECT title FROM post`,
  );
  const destination = await hosted();
  const { report } = await subset(t, { source, destination, ...POSTS });
  t.is(report.warnings.length, 4);
  t.regex(report.warnings[0], /the function twice.*log_bin_trust_function_creators/);
  t.regex(report.warnings[1], /the trigger idle.*log_bin_trust_function_creators/);
  t.deepEqual(report.warnings.slice(2), [
    'Left out the view doubled, which uses the function twice.',
    'Left out the procedure show_doubled, which uses the view doubled.',
  ]);
  t.deepEqual(await destination.column('CALL rest(); SELECT * FROM titles'), ['one']);
  t.deepEqual(await destination.column("SHOW TABLES LIKE '%subset%'"), []);
}

async function namesReadOnly(t, hosted) {
  const config = { source: await createDatabase(t, 'mysql', tables() + ROWS), destination: await hosted(), ...POSTS };
  await asAdmin(config.destination).run('SET GLOBAL read_only = ON');
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.regex(stderr, /nothing was written.*have read_only turned off/s);
}

testOwnServer('mysql', [], 'a look-alike of a managed host takes every kind of load', async (t) => {
  const { url: serverUrl } = await startServer(t, 'mysql', { settings: SETTINGS });
  const admin = await createDatabase(t, 'mysql', undefined, { serverUrl });
  await admin.run(KEY_SETTINGS.map((name) => `SET GLOBAL ${name} = ON;`).join(''));
  const hosted = (sql) => createDatabase(t, 'mysql', sql, { ordinaryUser: true, serverUrl });
  await Promise.all([
    loadsRefreshesAndMerges(t, hosted, ''),
    loadsRefreshesAndMerges(t, hosted, ROW_ID),
    keysOddTables(t, hosted),
    leavesOutWhatNeedsSuper(t, hosted),
  ]);
  await namesReadOnly(t, hosted);
});
