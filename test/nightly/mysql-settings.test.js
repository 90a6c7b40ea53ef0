import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, nameDatabase } from '../support/databases.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { startServer, testOwnServer } from './own-server.js';

/** A zone whose clocks went back an hour at 2021-10-31 01:00 UTC, so that two instants share a local time. */
const FOLDING_ZONE = `INSERT INTO mysql.time_zone VALUES (1, 'N'); INSERT INTO mysql.time_zone_name VALUES ('Folding', 1);
  INSERT INTO mysql.time_zone_transition_type VALUES (1, 0, 7200, 1, 'S'), (1, 1, 3600, 0, 'W');
  INSERT INTO mysql.time_zone_transition VALUES (1, 1600000000, 0), (1, 1635642000, 1);`;

const SHIFTS = String.raw`
  CREATE TABLE shift (at timestamp(2) NOT NULL, code char(6) NOT NULL, path varchar(9), PRIMARY KEY (at, code));
  CREATE TABLE task (id int PRIMARY KEY, at timestamp(2) NULL, code char(6), state varchar(9),
    FOREIGN KEY (at, code) REFERENCES shift (at, code));
  CREATE TABLE tick (at timestamp NULL, code char(6));
  INSERT INTO shift VALUES ('2021-10-31 00:30:00.25', 'a\b', 'c:\'), ('2021-10-31 01:30:00.25', '', 'c:\'),
    ('0000-00-00', 'zero', 'c:\'), ('2021-10-31 02:30:00', 'late', 'c:\'), ('2021-10-31 00:10:00', 'other', 'd:');
  INSERT INTO task SELECT row_number() OVER (ORDER BY at), at, code, 'open' FROM shift;
  INSERT INTO task SELECT id + 10, at, code, 'shut' FROM task;
  INSERT INTO tick VALUES ('2021-10-31 00:30:00', 'a'), ('2021-10-31 00:30:00', 'a'), ('2021-10-31 01:30:00', 'b'),
    (NULL, 'c'), ('2021-10-31 02:30:00', 'late');`;

async function picksAsTheClient(t, source) {
  await source.run(SHIFTS);
  const mode = `ANSI,TRADITIONAL,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH${IS_MARIADB ? ',EMPTY_STRING_IS_NULL' : ''}`;
  await source.run(`${FOLDING_ZONE} SET GLOBAL time_zone = 'Folding', GLOBAL sql_mode = '${mode}'`);
  const config = {
    source,
    initial_targets: [
      {
        table: 'shift',
        where: String.raw`"path" || 'x' = 'c:\x' AND hour(at) IN (0, 2)`,
        order_by: '"code"',
        limit: 9,
      },
      { table: 'tick', where: 'hour(at) = 2 OR at IS NULL' },
    ],
    upstream_filters: [{ table: 'task', condition: `"state" <> 'shut'` }],
  };
  const dump = JSON.parse((await subset(t, config, ['dumpjson'])).stdout);
  const lines = (rows) => rows.map(({ at, code }) => `${at?.slice(11, 22)} ${code}`);
  const shifts = ['00:00:00Z zero', '00:30:00.25 a\\b', '01:30:00.25 '];
  t.deepEqual(lines(dump.shift), shifts);
  t.deepEqual(lines(dump.task), shifts);
  t.deepEqual(lines(dump.tick), ['undefined c', '00:30:00Z a', '00:30:00Z a', '01:30:00Z b']);
  await source.run("SET GLOBAL time_zone = '+00:00', GLOBAL sql_mode = DEFAULT");
}

async function readsLongText(t, source) {
  await source.run(`CREATE TABLE book (id int PRIMARY KEY, body longtext CHARACTER SET koi8r);
    INSERT INTO book VALUES (1, repeat(_koi8r x'd6', 700000)); SET GLOBAL max_allowed_packet = 1048576`);
  const { stdout } = await subset(t, { source, ...wholeTables('book') }, ['dumpjson']);
  t.true(JSON.parse(stdout).book[0].body === 'ж'.repeat(700_000));
  const initial_targets = [{ table: 'book', where: "concat(body, body) <> ''" }];
  const { status, stderr } = await trySubset(t, { source, initial_targets }, ['dumpjson']);
  t.is(status, 1);
  t.regex(stderr, /book: a value.* is longer than the source's max_allowed_packet/);
}

async function ignoresDestinationDefaults(t, source, serverUrl) {
  await source.run('SET GLOBAL div_precision_increment = 10');
  // Only MariaDB can take on lower_case_table_names after its files are made.
  const typed = `${source.name}.visit`;
  await source.run(`CREATE TABLE visit (seen timestamp NOT NULL, n int, third decimal(30, 18) AS (n / 3) STORED);
    INSERT INTO visit (seen, n) VALUES ('2020-01-01', 1);
    CREATE PROCEDURE clear_visits() DELETE FROM ${IS_MARIADB ? typed.toUpperCase() : typed};
    SET GLOBAL explicit_defaults_for_timestamp = OFF, GLOBAL completion_type = 'RELEASE';
    ${IS_MARIADB ? '' : 'SET GLOBAL sql_generate_invisible_primary_key = ON'}`);
  const destination = nameDatabase(t, 'mysql', { serverUrl });
  const { report } = await subset(t, { source, destination, ...wholeTables('visit') });
  t.deepEqual(report.warnings, []);
  t.regex(await destination.value('SELECT third FROM visit'), /^0\.3{10}/);
  const shown = 'SHOW CREATE TABLE visit; SELECT * FROM visit';
  t.deepEqual(await destination.rows(shown), await source.rows(shown));
  await destination.run('CALL clear_visits()');
  t.is(await destination.value('SELECT count(*) FROM visit'), '0');
  t.is(await source.value('SELECT count(*) FROM visit'), '1');
}

testOwnServer('mysql', [], "the server's settings choose the rows, and change no value or definition", async (t) => {
  const { url: serverUrl } = await startServer(t, 'mysql', {
    settings: IS_MARIADB ? { lower_case_table_names: 1 } : {},
  });
  for (const check of [picksAsTheClient, readsLongText, ignoresDestinationDefaults]) {
    await check(t, await createDatabase(t, 'mysql', undefined, { serverUrl }), serverUrl);
  }
});
