import { routes, subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { drawnSchemas, sqlOf } from './postgres-ddl.js';

/** Every row of every table and materialized view, and the position of every sequence. */
const CONTENTS = `CREATE FUNCTION pg_temp.rows_of(relation text) RETURNS SETOF text LANGUAGE plpgsql
    AS $$BEGIN RETURN QUERY EXECUTE format('SELECT r::text FROM %s r', relation); END$$;
  SELECT relname, pg_temp.rows_of(format(CASE relkind WHEN 'S' THEN '(SELECT last_value, is_called FROM %s)' ELSE 'ONLY %s' END, oid::regclass))
  FROM pg_class WHERE oid >= 16384 AND relkind IN ('r', 'm', 'S') ORDER BY 1, 2`;

const settle = (database, settings) =>
  database.run(settings.map((setting) => `ALTER DATABASE ${database.name} SET ${setting};`).join(''));

async function stateOf(database) {
  await database.run(`ALTER DATABASE ${database.name} RESET ALL`);
  return { schema: await database.schemaDump(), contents: await database.rows(CONTENTS) };
}

testWith(['postgres'], 'postgres: pg_dump finds a copy of any schema equal, whatever the settings', async (t) => {
  await forAll(drawnSchemas, { runs: 3, seed: 1 }, async (drawn) => {
    const [source, loaded, scripted] = await Promise.all([1, 2, 3].map(() => createDatabase(t, 'postgres')));
    const version = Math.floor((await source.value('SHOW server_version_num')) / 10_000);
    await source.run(sqlOf(drawn, version));
    const expected = await stateOf(source);
    await settle(source, drawn.sourceSettings);

    const config = { source, on_existing: 'replace', keep_disconnected_tables: true, ...wholeTables('start') };
    const fills = [
      ['load', loaded, subset],
      ['refresh', loaded, subset],
      ['dumpsql', scripted, routes.dumpsql],
    ];
    for (const [route, destination, fill] of fills) {
      await settle(destination, drawn.destinationSettings);
      const { report } = await fill(t, { ...config, destination });
      const context = `by ${route}, of ${JSON.stringify(drawn)}`;
      t.deepEqual(await stateOf(destination), expected, context);
      const unexpected = report.warnings.filter((warning) => !/orphan/i.test(warning));
      t.deepEqual(unexpected, [], context);
    }
  });
});
