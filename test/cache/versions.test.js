import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { CHECKSUM_BYTES, magicOf } from '../../dist/cache/format.js';
import { schemaDigest } from '../../dist/cache/key.js';
import { whyOutdated } from '../../dist/cache/outdated.js';
import { dump, subset } from '../../dist/index.js';
import { expectRows } from '../support/cases.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { projectRoot, temporaryFolder } from '../support/process.js';

/** Each entry was made from its source.sql, by a run of config.json on a server that is gone. It must never be made anew. */
async function loadFixture(t, name, engine) {
  const directory = join(projectRoot, 'test', 'cache', name);
  const config = JSON.parse(readFileSync(join(directory, 'config.json'), 'utf8'));
  const destination = await createDestination(t, engine);
  const report = await subset({ ...config, cache: { ...config.cache, directory }, destination: destination.url });
  return { destination, report };
}

testWith(['postgres'], 'postgres: an entry in format 1 still loads whole', async (t) => {
  const { destination } = await loadFixture(t, 'version-1', 'postgres');
  await expectRows(t, destination, {
    teams: ['9007199254740993|tab\there|\\x00ff'],
    players: ['2|9007199254740993|null|10.50'],
    fees: ['10.50'],
  });
  t.is((await destination.links()).length, 2);
});

testWith(['postgres', 'sqlite'], 'postgres: an entry in format 2 still loads whole, with its counter', async (t) => {
  for (const engine of ['postgres', 'sqlite']) {
    const { destination } = await loadFixture(t, 'version-2', engine);
    await destination.run('INSERT INTO players (shirt) VALUES (9)');
    await expectRows(t, destination, {
      teams: ['1|9007199254740993|tab\there'],
      'SELECT * FROM players WHERE shirt > 0': ['1|1|9007199254740993|hidden|7', '500|null|null|null|9'],
      trainees: ['3|null|null|hidden|null'],
    });
    if (engine === 'postgres') await expectRows(t, destination, { names: ['tab\there'] });
  }
});

testWith(
  ['sqlite'],
  'sqlite: an entry in format 3 still loads whole, with its counts of outside parents',
  async (t) => {
    const { destination, report } = await loadFixture(t, 'version-3', 'sqlite');
    await expectRows(t, destination, { teams: [1, 2], games: ['1|1|2|null'] });
    t.like(report.tables, { teams: { outside_parents: 1 }, games: { nulled: { winner: 1 } } });
  },
);

/** Marks a folder's one entry as being of version 1. */
function backdate(folder) {
  const path = join(folder, readdirSync(folder)[0]);
  const body = readFileSync(path).subarray(0, -CHECKSUM_BYTES);
  magicOf(1).copy(body);
  writeFileSync(path, Buffer.concat([body, createHash('sha256').update(body).digest()]));
}

testWith(['postgres'], 'postgres: an entry in format 1 is a miss where it could show what is now hidden', async (t) => {
  const source = await createDatabase(t, 'postgres', 'CREATE TABLE visits (id int PRIMARY KEY, name text, host int)');
  const output = join(temporaryFolder(t), 'rows.json');
  const isHitAsVersion1 = async (settings) => {
    const config = { source: source.url, passthrough_tables: ['visits'], cache: temporaryFolder(t), ...settings };
    await dump(config, { format: 'json', output });
    backdate(config.cache);
    return 'cache_age_seconds' in (await dump(config, { format: 'json', output }));
  };
  const masks = { mask: { name: 'name' }, mask_secret: 's' };
  const link = { fk_table: 'visits', fk_columns: 'host', target_table: 'visits', target_columns: 'id' };
  t.true(await isHitAsVersion1(masks));
  t.false(await isHitAsVersion1({ ...masks, fk_augmentation: [{ ...link, where: 'id > 0' }] }));

  await source.run('CREATE TABLE late_visits () INHERITS (visits)');
  t.true(await isHitAsVersion1({}));
  t.false(await isHitAsVersion1(masks));
  t.false(await isHitAsVersion1({ exclude_columns: ['name'] }));
});

test('an entry in format 1 is outdated if a generated column in it shows an excluded one', (t) => {
  const columns = [{ name: 'name' }, { name: 'age' }, { name: 'shout', generated: 'upper(name)' }];
  const schema = { engine: 'sqlite', tables: [{ id: 'visits', columns }] };
  const engine = { hasTableInheritance: false, hasSessionSettings: true };
  const faultWithout = (excluded) => {
    const stored = columns.map(({ name }) => name).filter((name) => name !== excluded);
    const settings = { mask: { rules: [] }, excluded: [], excludeColumns: [excluded], suppliedLinks: [] };
    return whyOutdated({ schema, tables: [{ table: 'visits', columns: stored, rows: 1 }] }, settings, engine);
  };
  t.regex(faultWithout('name'), /generated columns/);
  t.is(faultWithout('age'), undefined);
});

test("a counter that has moved on does not change a schema's digest", (t) => {
  const digestWith = (column) => schemaDigest({ tables: [{ id: 'visits', columns: [column] }], foreignKeys: [] });
  t.is(digestWith({ name: 'id', nextValue: '9' }), digestWith({ name: 'id' }));
  t.not(digestWith({ name: 'id' }), digestWith({ name: 'key' }));
});
