import { copyFileSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { subset as load } from '../../dist/index.js';
import { FORUM } from '../queries/forum.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase, createDestination, createPair } from '../support/databases.js';
import { ENGINES, testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';
import { startMysql, startPostgres } from '../support/servers.js';

const TARGETS = { initial_targets: [{ table: 'user', where: 'id > 3' }], on_existing: 'replace' };
const STARTERS = { postgres: startPostgres, mysql: startMysql };
const isHit = (report) => 'cache_age_seconds' in report;

/** A source, and a function that takes it out of reach. */
async function stoppableSource(t, engine, sql) {
  if (engine === 'sqlite') {
    const source = await createDatabase(t, engine, sql);
    return { source, stop: () => renameSync(source.file, `${source.file}.away`) };
  }
  const server = await STARTERS[engine]();
  // The database goes with its server, so it needs no dropping.
  const source = await createDatabase({ teardown() {} }, engine, sql, { serverUrl: server.url });
  t.teardown(() => server.stop());
  return { source, stop: () => server.halt() };
}

for (const engine of ENGINES) {
  testWith(
    ENGINES,
    `${engine}: with the source stopped, the cache serves every output as the source did`,
    async (t) => {
      const { source, stop } = await stoppableSource(
        t,
        engine,
        `${FORUM} CREATE VIEW logins AS SELECT login FROM "user";`,
      );
      const config = { source, ...TARGETS, cache: temporaryFolder(t) };
      const outputs = async (...flags) => {
        const results = [];
        for (const to of ENGINES) {
          const destination = await createDestination(t, to);
          await subset(t, { ...config, destination }, flags);
          results.push(await destination.contents(), (await destination.schemaDump()).replaceAll(destination.name, ''));
        }
        for (const command of ['dumpsql', 'dumpjson', 'dumpxml']) {
          results.push((await subset(t, config, [command, ...flags])).stdout);
        }
        return results;
      };
      const uncached = await outputs('--no-cache');
      t.deepEqual(readdirSync(config.cache), []);
      await subset(t, config, ['dumpjson']);
      await stop();
      t.deepEqual(await outputs(), uncached);
    },
  );
}

async function cachedJob(t) {
  const { source, destination } = await createPair(t, 'sqlite', FORUM);
  const cache = join(temporaryFolder(t), 'cache');
  const config = { source: source.url, destination: destination.url, ...TARGETS, cache };
  await load(config);
  return { source, destination, config, cache, entry: join(cache, readdirSync(cache)[0]) };
}

testWith(['sqlite'], 'every setting that bears on the rows misses the cache, and the others hit it', async (t) => {
  const { config } = await cachedJob(t);
  const other = await createDatabase(t, 'sqlite', FORUM);
  const target = (more) => ({ initial_targets: [{ ...TARGETS.initial_targets[0], ...more }] });
  const changes = [
    { source: other.url },
    ...[{ where: 'id > 2' }, { percent: 100 }, { limit: 5 }, { order_by: 'id' }].map(target),
    { seed: 1 },
    { child_rows: 'any_parent' },
    { child_rows: 'owned' },
    { child_rows: 'owned', owners: { vote: 'comment_id' } },
    { outside_parents: 'null' },
    { upstream_filters: [{ table: 'comment', condition: 'id > 0' }] },
    { max_rows_per_table: 50 },
    { max_rows_per_table: { 'u*': 50, '*r': 60 } },
    { max_rows_per_table: { '*r': 60, 'u*': 50 } },
    { queries: [{ from: 'role', 'order-by': ['name', 'id'] }] },
    { queries: [{ from: 'role', 'order-by': ['id', 'name'] }] },
    { queries: [{ from: 'role', 'order-by': ['id', 'name'] }], default_limit: 3 },
    { queries: [{ from: 'role', 'order-by': ['id', 'name'] }], global_exclude: ['group'] },
    { passthrough_tables: ['role'] },
    { excluded_tables: ['vote'] },
    { attached_tables: ['vote'] },
    { keep_disconnected_tables: true },
    { fk_augmentation: [{ fk_table: 'vote', fk_columns: ['id'], target_table: 'role', target_columns: ['id'] }] },
    { infer_foreign_keys: true },
    { dependency_breaks: [{ fk_table: 'user', target_table: 'user' }] },
    { mask: { login: 'scramble' }, mask_secret: 'one' },
    { mask: { login: 'scramble' }, mask_secret: 'two' },
    { mask: { login: 'name' }, mask_secret: 'two' },
  ];
  for (const change of changes) t.false(isHit(await load({ ...config, ...change })), JSON.stringify(change));
  t.true(isHit(await load({ ...config, concurrency: 2, schema: 'portable', on_misfit: 'null' })));
});

testWith(['sqlite'], 'a cut, altered or misnamed entry is a miss', async (t) => {
  const { config, cache, entry, destination } = await cachedJob(t);
  const [whole, expected] = [readFileSync(entry), await destination.contents()];
  t.is(statSync(entry).mode & 0o777, 0o600);
  const flipped = (at) => whole.map((byte, index) => (index === at ? byte ^ 1 : byte));
  const positions = [0, 16, 20, 40, whole.length >> 1, whole.length - 35, whole.length - 1];
  for (const damaged of [...positions.map((at) => whole.subarray(0, at)), ...positions.map(flipped)]) {
    writeFileSync(entry, damaged);
    t.false(isHit(await load(config)));
    t.deepEqual(await destination.contents(), expected);
  }
  t.true(isHit(await load(config)));

  await load({ ...config, seed: 7 });
  const second = readdirSync(cache)
    .map((name) => join(cache, name))
    .find((path) => path !== entry);
  copyFileSync(second, entry);
  t.false(isHit(await load(config)));
});

testWith(['sqlite'], 'an entry serves until it is too old or refreshed, and never leads into the source', async (t) => {
  const { config, cache, source, destination } = await cachedJob(t);
  await source.run(`UPDATE "user" SET login = 'new' WHERE id = 5`);
  const login = () => destination.value('SELECT login FROM "user" WHERE id = 5');
  t.regex((await subset(t, config)).stderr, /from the cache, read from the source \d+ s ago/);
  t.is(await login(), 'ed');
  t.regex((await trySubset(t, { ...config, destination: source })).stderr, /is the source itself/);
  await subset(t, config, ['--force-refresh']);
  t.true(isHit(await load(config)));
  t.is(await login(), 'new');
  t.false(isHit(await load({ ...config, cache: { directory: cache, max_age: '0s' } })));
});

testEngines('two runs at once share a cache folder', async (t, engine) => {
  const source = await createDatabase(t, engine, FORUM);
  const config = { source, ...TARGETS, cache: temporaryFolder(t) };
  const runs = await Promise.all([1, 2, 3].map(() => subset(t, config, ['dumpjson', '--force-refresh'])));
  const { stdout } = await subset(t, config, ['dumpjson', '--no-cache']);
  for (const run of runs) t.is(run.stdout, stdout);
  t.is(readdirSync(config.cache).length, 1);
});
