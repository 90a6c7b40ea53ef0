import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { subset as runSubset } from 'db-subset';
import { expectRows, target } from '../support/cases.js';
import { routes, subset, wholeTables } from '../support/cli.js';
import { createPair, nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { shell, sqliteFile } from './sqlite-support.js';

const NOTES = 'CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT);';

/** A WAL file whose companions, if this process made them, would be of no use to whoever writes it next. */
async function closedWalFile(t) {
  const source = await sqliteFile(t, `PRAGMA journal_mode = WAL; ${NOTES} INSERT INTO notes VALUES (1, 'old')`);
  chmodSync(source.file, 0o444);
  return source;
}

testWith(['sqlite'], 'sqlite: reading a WAL file leaves no companion that would block its owner', async (t) => {
  const source = await closedWalFile(t);
  const destination = nameDatabase(t, 'sqlite');
  await subset(t, { source, destination, ...wholeTables('notes') });
  const { stdout } = await subset(t, { source: destination, destination: source }, ['inspect']);
  t.regex(stdout, /notes +1 +1/);
  t.deepEqual(readdirSync(dirname(source.file)), [`${source.name}.db`]);
  await expectRows(t, destination, { notes: ['1|old'] });
});

testWith(['sqlite'], 'sqlite: a file that changes while it is read without a lock stops the run', async (t) => {
  const source = await closedWalFile(t);
  const destination = nameDatabase(t, 'sqlite');
  const onProgress = ({ phase }) => {
    if (phase !== 'walk') return;
    chmodSync(source.file, 0o644);
    execFileSync('sqlite3', [source.file, "UPDATE notes SET body = 'new'"]);
  };
  const config = { source: source.url, destination: destination.url, ...wholeTables('notes') };
  await t.throwsAsync(runSubset(config, { onProgress }), { message: /was written while it was being read/ });
  t.deepEqual(readdirSync(dirname(destination.file)), []);
});

for (const [route, fill] of Object.entries(routes)) {
  testWith(['sqlite'], `sqlite: text keeps its returns and NULs in a UTF-16 file, by ${route}`, async (t) => {
    const values = "(1, 'é{cr}' || char(13, 10, 0) || '{nul}{cr1}')";
    const source = await sqliteFile(t, `${NOTES} INSERT INTO notes VALUES ${values}`);
    const destination = await sqliteFile(t, `PRAGMA encoding = 'UTF-16le'; ${NOTES}`);
    const config = { source, destination, schema: 'existing', ...wholeTables('notes') };
    await fill(t, config);
    const expected = Buffer.from('é{cr}\r\n\0{nul}{cr1}', 'utf16le').toString('hex').toUpperCase();
    t.is(await destination.value('SELECT hex(CAST(body AS BLOB)) FROM notes'), expected);

    await shell(source, "INSERT INTO notes VALUES (2, CAST(x'ff41' AS TEXT))");
    await t.throwsAsync(fill(t, { ...config, on_existing: 'merge', ...target('notes', 'id = 2') }), {
      message: /not valid UTF-8 cannot go into a UTF-16 database/,
    });
  });

  testWith(['mysql', 'sqlite'], `mysql to sqlite: counters start where the source's stand, by ${route}`, async (t) => {
    const sql = `CREATE TABLE notes (id int PRIMARY KEY AUTO_INCREMENT, body varchar(9), UNIQUE KEY stem (body(3)));
      INSERT INTO notes VALUES (1, 'a'), (70, 'b'); DELETE FROM notes WHERE id = 70;`;
    const pair = await createPair(t, 'mysql', sql, 'sqlite');
    const { stderr } = await fill(t, { ...pair, ...wholeTables('notes') });
    t.is(await pair.destination.value("INSERT INTO notes (body) VALUES ('c') RETURNING id"), '71');
    t.regex(stderr, /the prefix lengths of index stem on notes/);
  });
}

testWith(['sqlite'], 'sqlite: a portable copy keeps counters and values, and lists the rest', async (t) => {
  const source = await sqliteFile(
    t,
    `PRAGMA user_version = 3;
     CREATE TABLE counted (id INTEGER PRIMARY KEY AUTOINCREMENT, anything ANY) STRICT;
     CREATE TABLE plain (id integer PRIMARY KEY, name TEXT COLLATE NOCASE, code TEXT UNIQUE ON CONFLICT IGNORE);
     CREATE INDEX by_code ON plain (code COLLATE RTRIM);
     INSERT INTO counted VALUES (1, '007'), (40, 0); DELETE FROM counted WHERE id = 40;
     INSERT INTO plain (id) VALUES (1), (90);`,
  );
  const destination = nameDatabase(t, 'sqlite');
  const rows = { ...target('plain', 'id = 1'), passthrough_tables: ['counted'] };
  const { report } = await subset(t, { source, destination, schema: 'portable', ...rows });
  await destination.run('INSERT INTO counted DEFAULT VALUES; INSERT INTO plain DEFAULT VALUES');
  await expectRows(t, destination, { counted: ['1|007', '41|null'], 'SELECT id FROM plain': [1, 91] });
  t.deepEqual(report.warnings, [
    'Not carried to SQLite: the STRICT of counted; the ON CONFLICT of plain; the collation of plain.name; ' +
      'the collation of index by_code; pragma user_version.',
  ]);
});

testWith(['sqlite'], 'sqlite: a copy keeps reset counters, full-text settings and languages', async (t) => {
  const source = await sqliteFile(
    t,
    `CREATE TABLE items (id INTEGER PRIMARY KEY AUTOINCREMENT); INSERT INTO items VALUES (1), (60);
     DELETE FROM sqlite_sequence;
     CREATE VIRTUAL TABLE ranked USING fts5(a, b); INSERT INTO ranked (ranked, rank) VALUES ('rank', 'bm25(9, 1)');
     CREATE VIRTUAL TABLE spoken USING fts4(body, languageid=tongue); INSERT INTO spoken (body, tongue) VALUES ('ja', 3);`,
  );
  const destination = nameDatabase(t, 'sqlite');
  const rows = { ...target('items', 'id = 1'), passthrough_tables: ['spoken'] };
  const { report } = await subset(t, { source, destination, ...rows });
  t.deepEqual(report.warnings, []);
  await destination.run('INSERT INTO items DEFAULT VALUES');
  await expectRows(t, destination, {
    items: [1, 61],
    "SELECT v FROM ranked_config WHERE k = 'rank'": ['bm25(9, 1)'],
    'SELECT body, tongue FROM spoken': ['ja|3'],
  });
});
