import mysql from 'mysql2/promise';
import { routes } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { DATABASE, mysqlSchemas, quote } from './draw-mysql-schema.js';

/** Gives the share of the statements that the server took. They go through the driver, as the client strips comments. */
async function runWhatTheServerTakes(database, statements) {
  const connection = await mysql.createConnection({ uri: database.url, charset: 'utf8mb4' });
  let taken = 0;
  for (const sql of statements) {
    const outcome = await connection.query(sql.replaceAll(DATABASE, database.name)).catch(() => undefined);
    if (outcome) taken++;
  }
  await connection.end();
  return taken / statements.length;
}

/** The dump, less what rightly differs in a copy. */
async function judgedSchema(database) {
  const dump = await database.schemaDump();
  return (
    dump
      .replace(/[`"]?this_database[`"]?\./g, '')
      .replace(/^SET @@GLOBAL.GTID_PURGED.*/m, '')
      // The order of a table's checks means nothing.
      .replace(/(^ {2}CONSTRAINT .* CHECK .*\n)+/gm, (checks) => checks.split(/,?\n/).sort().join('\n'))
      // The client strips the comments of a body from a script.
      .replace(/(?<=BEGIN|;)\s+(# it's|-- say "|\/\* ` ' \*\/)?\s*(?=DO |END)/g, ' ')
      // Each ALTER TABLE on MySQL may relabel a string of ASCII with its column's character set.
      .replace(/_(?:latin1|utf8mb[34])(?='[ -&(-~]*')/g, '')
  );
}

async function rowsOf(database, tables) {
  const selects = tables.map((table) => `SELECT * FROM ${quote(table)};`);
  // MySQL cannot open some of its own tables under the NO_BACKSLASH_ESCAPES that `run` sets.
  return database.load(`SET NAMES utf8mb4; ${selects.join('\n')}`);
}

testWith(['mysql'], 'mysql: a drawn schema is the same after a load, a refresh and a script', (t) =>
  forAll(mysqlSchemas, { runs: 2, seed: 1 }, async ({ tables, statements }) => {
    const source = await createDatabase(t, 'mysql');
    t.true((await runWhatTheServerTakes(source, statements)) > 0.8);
    const expected = { schema: await judgedSchema(source), rows: await rowsOf(source, tables) };
    const loaded = await createDatabase(t, 'mysql');
    const scripted = await createDatabase(t, 'mysql');
    const steps = [
      ['load', routes.load, loaded],
      ['refresh', routes.load, loaded],
      ['script', routes.dumpsql, scripted],
    ];
    for (const [step, copy, destination] of steps) {
      const config = { source, destination, initial_targets: [{ table: tables[0] }], passthrough_tables: ['*'] };
      const { report } = await copy(t, { ...config, on_existing: 'replace' });
      t.deepEqual(report.warnings, [], step);
      t.is(await judgedSchema(destination), expected.schema, step);
      t.is(await rowsOf(destination, tables), expected.rows, step);
    }
  }),
);
