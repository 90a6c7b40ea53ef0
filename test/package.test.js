import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SHOP } from './subset/shop.js';
import { expectRows, target } from './support/cases.js';
import { createPair } from './support/databases.js';
import { testWith } from './support/engines.js';
import { execute, output, projectRoot, temporaryFolder } from './support/process.js';

// npm may need these to reach its registry.
process.env.NODE_EXTRA_CA_CERTS ??= process.env.SUBSET_TEST_EXTRA_CA_CERTS ?? '';

const driverFolder = join(projectRoot, 'node_modules', 'better-sqlite3');
const driverVersion = JSON.parse(readFileSync(join(driverFolder, 'package.json'), 'utf8')).version;

/** The working tree as a fresh clone would have it. Packing in place would rebuild dist/ under the other tests. */
async function copyOfProject(t) {
  const folder = temporaryFolder(t);
  const listing = await output('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: projectRoot,
  });
  for (const file of listing.split('\0').filter((name) => name && existsSync(join(projectRoot, name)))) {
    cpSync(join(projectRoot, file), join(folder, file));
  }
  return folder;
}

/** Offers our compiled better-sqlite3 to its installer as a prebuilt one, since compiling takes minutes. */
async function prebuiltDriver(t) {
  const folder = temporaryFolder(t);
  const archive = `better-sqlite3-v${driverVersion}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  await output('tar', ['-czf', join(folder, archive), 'build/Release/better_sqlite3.node'], { cwd: driverFolder });
  return { npm_config_better_sqlite3_local_prebuilds: folder };
}

/** Gives the folder of the project that installed it. */
async function expectWorkingInstall(t, specifier) {
  const cwd = join(temporaryFolder(t), 'consumer');
  mkdirSync(cwd);
  const manifest = {
    private: true,
    overrides: { 'better-sqlite3': driverVersion },
    allowScripts: { 'better-sqlite3': true },
  };
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  const env = await prebuiltDriver(t);
  await output('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', specifier], { cwd, env });

  const pair = await createPair(t, 'sqlite', SHOP);
  writeFileSync(join(cwd, 'config.json'), JSON.stringify({ ...pair, ...target('customers', 'id = 1') }));
  await output(join(cwd, 'node_modules', '.bin', 'subset'), ['--config', 'config.json'], { cwd });
  await expectRows(t, pair.destination, { customers: ['1|1'], countries: [1] });

  const probe = `import('db-subset').then(({ subset }) =>
    console.log(typeof subset, 'initial_targets' in require('db-subset/config.schema.json').properties))`;
  t.is(await output(process.execPath, ['-e', probe], { cwd, env: { FORCE_COLOR: '0' } }), 'function true\n');
  return cwd;
}

const TYPESCRIPT_PROGRAM = `
  import { ConfigError, defineConfig, dump, type Plan, plan, type Report, subset } from 'db-subset';

  const config = defineConfig({
    source: process.argv[2],
    destination: 'typed.db',
    initial_targets: [{ table: 'customers', where: 'id = 1' }],
  });
  const planned: Plan = await plan(config, { signal: AbortSignal.timeout(60_000) });
  const tables = new Set<string>();
  const report: Report = await subset(config, { onProgress: (event) => event.type === 'rows' && tables.add(event.table) });
  await dump(config, { format: 'sql', dialect: 'postgres', output: 'typed.sql' });
  // @ts-expect-error: the config's values have types
  const error: unknown = await subset({ ...config, child_rows: 'some' }).catch((caught) => caught);
  const mistakes = error instanceof ConfigError ? error.mistakes.length : 0;
  console.log([planned.tables.orders.origins.children, report.tables.orders.rows, tables.size, mistakes].join());`;

/** The project has no type packages but Node's, and checks ours along with its own code. */
async function expectTypedUse(t, cwd) {
  const modules = join(projectRoot, 'node_modules');
  mkdirSync(join(cwd, 'node_modules', '@types'), { recursive: true });
  const nodeTypes = join(cwd, 'node_modules', '@types', 'node');
  if (!existsSync(nodeTypes)) symlinkSync(join(modules, '@types', 'node'), nodeTypes);
  writeFileSync(join(cwd, 'main.mts'), TYPESCRIPT_PROGRAM);
  const options = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--lib', 'es2022', '--types', 'node'];
  const compiled = await execute(join(modules, '.bin', 'tsc'), [...options, 'main.mts'], { cwd });
  t.like(compiled, { status: 0, stdout: '' });
  const { source } = JSON.parse(readFileSync(join(cwd, 'config.json'), 'utf8'));
  t.is(await output(process.execPath, ['main.mjs', source], { cwd }), '1,1,4,1\n');
}

testWith(
  ['sqlite', 'git', 'tar'],
  "installed from npm pack's tarball, it runs the main job and has types",
  async (t) => {
    const cwd = await copyOfProject(t);
    symlinkSync(join(projectRoot, 'node_modules'), join(cwd, 'node_modules'));
    const tarball = (await output('npm', ['pack', '--silent'], { cwd })).trim().split('\n').at(-1);
    await expectTypedUse(t, await expectWorkingInstall(t, join(cwd, tarball)));
  },
);

testWith(['sqlite', 'git', 'tar'], 'installed from a git URL, it runs the main job', async (t) => {
  const cwd = await copyOfProject(t);
  const git = (...args) =>
    output('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'Snapshot');
  await expectWorkingInstall(t, `git+${pathToFileURL(cwd)}`);
});
