import { routes, subset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { drawnSchemas, settle, sqlOf, stateOf } from './postgres-ddl.js';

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
