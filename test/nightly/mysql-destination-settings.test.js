// Server-wide settings of a MySQL or MariaDB destination.
import { expectRows } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { startServer, testOwnServer } from './own-server.js';

const settings = { lower_case_table_names: 1, explicit_defaults_for_timestamp: 0, max_error_count: 0 };

testOwnServer('mysql', [], 'lower-case names, old timestamps and unlisted warnings do no harm', async (t) => {
  const server = await startServer(t, 'mysql', { settings });
  const createDestination = (sql) => createDatabase(t, 'mysql', sql, { serverUrl: server.url });
  const source = await createDatabase(
    t,
    'mysql',
    `CREATE TABLE Visits (id INT PRIMARY KEY, at TIMESTAMP NOT NULL, guest VARCHAR(9));
    INSERT INTO Visits VALUES (1, '2020-01-01', 'жук'); CREATE VIEW OpenVisits AS SELECT id, at FROM Visits`,
  );
  const config = { source, ...wholeTables('Visits'), on_existing: 'replace' };
  for (const fill of Object.values(routes)) {
    const destination = await createDestination();
    await fill(t, { ...config, destination });
    await destination.run(`UPDATE Visits SET guest = 'blank'`);
    await expectRows(t, destination, { OpenVisits: ['1|2020-01-01 00:00:00'] });
    await subset(t, { ...config, destination });
    await expectRows(t, destination, { OpenVisits: ['1|2020-01-01 00:00:00'] });
  }

  const destination = await createDestination(
    'CREATE TABLE visits (id INT PRIMARY KEY, at DATETIME, guest VARCHAR(9) CHARACTER SET latin1)',
  );
  const { stderr } = await trySubset(t, { ...config, destination, schema: 'existing' });
  t.regex(stderr, /the destination would change or skip a row/);
  await expectRows(t, destination, { visits: [] });
});
