import { join } from 'node:path';
import { expectRows } from '../support/cases.js';
import { cliPath, subset } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';

const SQL = `CREATE TABLE cages (id int PRIMARY KEY);
  CREATE TABLE visits (cage_id int, keeper varchar(10), hour int, FOREIGN KEY (cage_id) REFERENCES cages (id));
  INSERT INTO cages VALUES (1), (2);
  INSERT INTO visits VALUES (1, 'ann', 8), (1, 'bo', 9), (1, 'ann', 8), (1, 'cy', 8), (2, 'di', 8);`;

testEngines('identical rows keep their number across queries, cached or not', async (t, engine) => {
  const source = await createDatabase(t, engine, SQL);
  const destination = await createDestination(t, engine);
  const queries = [{ from: 'cages', where: { id: 1 } }, { from: 'cages' }];
  const config = { source, destination, queries, default_backref_limit: null };
  const cache = temporaryFolder(t);
  // No folder can be made below a file.
  for (const folder of [join(cliPath, 'cache'), cache, cache]) {
    await subset(t, { ...config, cache: folder }, ['-y', 'flush', 'load']);
    t.deepEqual(await destination.contents(), await source.contents());
  }
});

testEngines(
  'rows that a mask makes alike keep their number, whichever queries took them',
  async (t, engine) => {
    const source = await createDatabase(t, engine, SQL);
    const destination = await createDestination(t, engine);
    const queries = ['ann', 'cy'].map((keeper) => ({ from: 'visits', where: { keeper }, backref_depth: 0 }));
    const config = {
      source,
      destination,
      queries,
      cache: temporaryFolder(t),
      mask: { keeper: null },
      mask_secret: 's',
    };
    for (const isHit of [false, true]) {
      const { report } = await subset(t, config, ['-y', 'flush', 'load']);
      t.is('cache_age_seconds' in report, isHit);
      await expectRows(t, destination, { visits: ['1|null|8', '1|null|8', '1|null|8'] });
    }
  },
  ['sqlite'],
);
