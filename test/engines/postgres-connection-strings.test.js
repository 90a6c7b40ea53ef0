import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireBinary } from '../support/binaries.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { output, temporaryFolder } from '../support/process.js';

const ITEM = 'CREATE TABLE item (name text PRIMARY KEY); INSERT INTO item VALUES (current_database());';

testWith(['postgres'], 'postgres: a string, a service and the variables rank as in psql, cached or not', async (t) => {
  const databases = [await createDatabase(t, 'postgres', ITEM), await createDatabase(t, 'postgres', ITEM)];
  const [one, two] = databases.map(({ url }) => new URL(url).pathname.slice(1));
  const { hostname, port, username, password } = new URL(databases[0].url);
  const folder = temporaryFolder(t);
  const place = `host=${hostname}\nport=${port}\nuser=${username}`;
  const PGSERVICEFILE = join(folder, 'services');
  writeFileSync(PGSERVICEFILE, `# Two.\n[one]\n${place}\ndbname=${one}\ndbname=x\n\n[two]\n${place}\ndbname=${two}\n`);

  const cases = [
    ['postgres://?service=one', { PGSERVICE: 'two', PGDATABASE: two }],
    [`service=one dbname=${two}`, {}],
    ['postgres://', { PGSERVICE: 'one' }],
    ['postgres://', { PGSERVICE: 'two' }],
    [place, { PGDATABASE: one }],
    [place, { PGDATABASE: two }],
    [`hostaddr=${hostname} port=${port} user=${username} dbname='${one}'`, {}],
  ];
  for (const [source, variables] of cases) {
    const env = { PGSERVICEFILE, PGPASSWORD: decodeURIComponent(password), ...variables };
    const expected = await output(requireBinary('psql'), ['-XAt', '-d', source, '-c', 'TABLE item'], { env });
    const config = { source, cache: 'cache', ...wholeTables('item') };
    const { stdout } = await subset(t, config, ['dumpsql'], { env, folder });
    t.true(stdout.includes(expected.trim()), source);
  }
  const unknown = await trySubset(t, { source: 'service=three' }, ['dumpjson'], { env: { PGSERVICEFILE } });
  t.regex(unknown.stderr, /"three" is not defined/);
});

testWith(['postgres'], 'postgres: a destination takes schema=public, and no other schema', async (t) => {
  const source = await createDatabase(t, 'postgres', ITEM);
  const destination = await createDatabase(t, 'postgres', 'CREATE TABLE kept AS SELECT 5; CREATE SCHEMA staging;');
  const config = (query) => ({
    source,
    destination: `${destination.url}?${query}`,
    on_existing: 'replace',
    ...wholeTables('item'),
  });
  const { status, stderr } = await trySubset(t, config('schema=staging'));
  t.is(status, 2);
  t.regex(stderr, /names the schema "staging"/);
  t.is(Number(await destination.value('TABLE kept')), 5);
  await subset(t, config('schema=staging'), ['dumpjson']);

  const loaded = await subset(t, config('schema=public&colour=red'));
  t.is(loaded.stderr.match(/"colour" is not known/g).length, 1);
  t.is(await destination.value('TABLE item'), await source.value('TABLE item'));
});
