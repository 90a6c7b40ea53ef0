import { expectRows } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

const VISITS = 'CREATE TABLE visits (visitor varchar(9), page varchar(9));';

testEngines('a script that skips existing rows keeps the keyless rows that a mask makes alike', async (t, engine) => {
  const rows = "INSERT INTO visits VALUES ('al', 'home'), ('al', 'shop'), ('bo', 'home'), ('cy', 'home');";
  const source = await createDatabase(t, engine, VISITS + rows);
  const destination = await createDatabase(t, engine, VISITS);
  const config = {
    source,
    passthrough_tables: ['visits'],
    on_duplicate: 'ignore',
    mask: { visitor: { rule: 'constant', value: 'x' } },
  };
  const { stdout } = await subset(t, config, ['dumpsql', '--data-only']);
  await destination.load(stdout);
  await destination.load(stdout);
  await expectRows(t, destination, { 'SELECT page FROM visits': ['home', 'home', 'home', 'shop'] });
});
