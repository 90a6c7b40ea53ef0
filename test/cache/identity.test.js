import { existsSync, renameSync } from 'node:fs';
import { target } from '../support/cases.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';

const SQL = 'CREATE TABLE cages (id int PRIMARY KEY); INSERT INTO cages VALUES (1), (2), (3);';

async function cachedJob(t, engine) {
  const source = await createDatabase(t, engine, SQL);
  const config = { source, cache: temporaryFolder(t), on_existing: 'replace', ...target('cages', 'id = 1') };
  await subset(t, config, ['dumpjson']);
  return { source, config };
}

function otherSpelling(url) {
  const other = new URL(url);
  other.hostname = other.hostname === 'localhost' ? '127.0.0.1' : 'localhost';
  return other.href;
}

async function expectRefusal(t, config, destination) {
  const { status, stderr } = await trySubset(t, { ...config, destination });
  t.is(status, 2, stderr);
  t.regex(stderr, /destination: .*the source/);
}

testEngines(
  'a hit never writes a source that was dropped or restored, and serves another database without it',
  async (t, engine) => {
    const { source, config } = await cachedJob(t, engine);
    await source.drop();
    const destination = await createDestination(t, engine);
    await subset(t, { ...config, destination });
    t.deepEqual(await destination.counts(), { cages: 1 });
    await expectRefusal(t, config, source.url);

    await source.create();
    await source.run(SQL);
    await expectRefusal(t, config, source.url);
    if (/@(localhost|127\.0\.0\.1)[:/]/.test(source.url)) await expectRefusal(t, config, otherSpelling(source.url));
    t.deepEqual(await source.counts(), { cages: 3 });
  },
  ['postgres', 'mysql'],
);

testWith(['sqlite'], 'sqlite: a hit never writes to the path of the source, whichever file is there', async (t) => {
  const { source, config } = await cachedJob(t, 'sqlite');
  renameSync(source.file, `${source.file}.old`);
  await expectRefusal(t, config, source.url);
  t.false(existsSync(source.file));

  await source.run(SQL);
  await expectRefusal(t, config, source.url);
  t.deepEqual(await source.counts(), { cages: 3 });
});

testWith(['postgres'], 'postgres: session settings from the environment are part of the key', async (t) => {
  const { config } = await cachedJob(t, 'postgres');
  const { report } = await subset(t, config, ['dumpjson'], { env: { PGOPTIONS: '-c TimeZone=Asia/Tokyo' } });
  t.false('cache_age_seconds' in report);
});
