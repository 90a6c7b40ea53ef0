import { chmodSync, linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { subset, trySubset } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { temporaryFolder } from '../support/process.js';
import { createLogin, createReader } from './logins.js';
import { urlWith } from './relay.js';
import { start } from './running.js';
import { EVERYONE, expectCopy, firstNight, REPLACE, rowsOf, SERVERS, SHOP, secondNight } from './shop.js';

const SEE_ROUTINES = IS_MARIADB ? 'SELECT ON mysql.proc' : 'SHOW_ROUTINE ON *.*';

testEngines(
  'SELECT on the source is enough, and a warning names the grant for what it hides',
  async (t, engine) => {
    const pair = await createPair(t, engine, `${SHOP} CREATE TABLE counted (id SERIAL PRIMARY KEY)`);
    const { report } = await subset(t, { ...pair, ...EVERYONE, source: await createReader(t, pair.source) });
    await expectCopy(t, pair);
    const grants = report.warnings
      .map((warning) => /(?<=GRANT )[A-Z_ ]+ ON (mysql\.proc|\*\.\*)?/.exec(warning)?.[0].trim())
      .sort();
    t.deepEqual(grants, engine === 'mysql' ? [SEE_ROUTINES, 'SHOW VIEW ON', 'TRIGGER ON'].sort() : ['SELECT ON']);
  },
  SERVERS,
);

testWith(['mysql'], "mysql: the grants that the warnings name bring the source's whole schema", async (t) => {
  const objects = `CREATE TRIGGER idle BEFORE INSERT ON orders FOR EACH ROW DO 1; CREATE PROCEDURE rest() DO 1`;
  const { source, destination } = await createPair(t, 'mysql', SHOP + objects);
  const grants = (name) =>
    `GRANT SELECT, SHOW VIEW, TRIGGER ON ${source.name}.* TO ${name}; GRANT ${SEE_ROUTINES} TO ${name}`;
  const { report } = await subset(t, { source: await createLogin(t, source, grants), destination, ...EVERYONE });
  t.deepEqual(report.warnings, []);
  t.is(await destination.schemaDump(), await source.schemaDump());
});

testEngines(
  'rights on rows are enough for schema: existing, and a replace without more is refused',
  async (t, engine) => {
    const pair = await secondNight(t, engine);
    const old = await pair.destination.contents();
    const tables = engine === 'mysql' ? `${pair.destination.name}.*` : 'ALL TABLES IN SCHEMA public';
    const destination = await createLogin(
      t,
      pair.destination,
      (name) => `GRANT SELECT, INSERT, DELETE ON ${tables} TO ${name}`,
    );
    const { status, stderr } = await trySubset(t, { ...pair, ...REPLACE, destination });
    t.is(status, 1);
    t.regex(stderr, /must be owner|lacks a right/);
    t.deepEqual(await pair.destination.contents(), old);
    await subset(t, { ...pair, ...REPLACE, destination, schema: 'existing' });
    await expectCopy(t, pair);
  },
  SERVERS,
);

testWith(['postgres'], 'postgres: row-level security is an error, never fewer rows', async (t) => {
  const pair = await secondNight(t, 'postgres');
  const old = await pair.destination.contents();
  await pair.source.run('ALTER TABLE orders ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON orders USING (id = 1)');
  const config = { ...pair, ...REPLACE, source: await createReader(t, pair.source) };
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.regex(stderr, /row-level security.*"orders".*BYPASSRLS/);
  t.deepEqual(await pair.destination.contents(), old);
  await pair.source.run(`ALTER ROLE ${config.source.login} BYPASSRLS`);
  await subset(t, config);
  await expectCopy(t, pair);
});

/** Root may write any file, unless it gives up that power. */
const UNPRIVILEGED = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [];

for (const journal of ['DELETE', 'WAL']) {
  const title = `sqlite: a source in journal mode ${journal} is read from a read-only file and folder`;
  testWith(['sqlite', ...UNPRIVILEGED.slice(0, 1)], title, async (t) => {
    const pair = await firstNight(t, 'sqlite');
    const { file, name } = pair.source;
    await pair.source.run(`PRAGMA journal_mode = ${journal}`);
    const bytes = readFileSync(file);
    chmodSync(file, 0o444);
    chmodSync(dirname(file), 0o555);
    const result = await start(t, { ...pair, ...EVERYONE }, [], { launcher: UNPRIVILEGED }).ended;
    chmodSync(dirname(file), 0o755);
    t.is(result.status, 0, result.stderr);
    t.deepEqual(readdirSync(dirname(file)), [`${name}.db`]);
    t.true(bytes.equals(readFileSync(file)));
    await expectCopy(t, pair);
  });
}

async function otherNames(t, source) {
  if (source.engine === 'sqlite') {
    const [symlink, hardLink, folder] = ['symlink', 'hard', 'folder'].map((name) => join(temporaryFolder(t), name));
    symlinkSync(source.file, symlink);
    linkSync(source.file, hardLink);
    symlinkSync(dirname(source.file), folder);
    return [symlink, hardLink, join(folder, `${source.name}.db`)];
  }
  const socket = await source.value(source.engine === 'mysql' ? 'SELECT @@socket' : 'SHOW unix_socket_directories');
  const reader = await createReader(t, source);
  return [
    urlWith(reader.url, { hostname: 'localhost' }),
    urlWith(source.url, { search: `host=${socket.split(',')[0]}` }),
  ];
}

testEngines('the source under another name is refused as the destination', async (t, engine) => {
  const { source } = await firstNight(t, engine);
  const rows = await rowsOf(source);
  for (const destination of await otherNames(t, source)) {
    const { status, stderr } = await trySubset(
      t,
      { source, destination, initial_targets: [{ table: 'orders', limit: 1 }] },
      ['-y'],
    );
    t.is(status, 2, stderr);
    t.regex(stderr, /destination: is the source itself/);
  }
  t.deepEqual(await rowsOf(source), rows);
});
