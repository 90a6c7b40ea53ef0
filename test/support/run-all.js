// `npm run test:all`: every suite in turn. Names pick some of them, and `--except NAME` leaves one out.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { findBinary } from './binaries.js';
import { installPrograms, projectForNode } from './conda.js';
import { projectRoot } from './process.js';
import { FLAVOUR_FILES, QUICK_AND_SLOW_FILES, SLOW_FILES, SMOKE_FILES } from './test-files.js';

const mysql = (version) => installPrograms(`mysql-server=${version}`, `mysql-client=${version}`);

/** An empty URL has the tests start a throwaway server from the given programs. */
function onPostgres(programs, files) {
  return { args: [...files, '--match', '*postgres*'], env: { POSTGRES_PATH: programs, SUBSET_TEST_POSTGRES_URL: '' } };
}

function onMysql(programs, files) {
  return {
    args: [...files, '--match', '*mysql*'],
    env: { SUBSET_TEST_MYSQL_PATH: programs, SUBSET_TEST_MYSQL_URL: '' },
  };
}

const LOCAL_SUITES = {
  quick: async () => ({ args: [] }),
  slow: async () => ({ args: SLOW_FILES }),
};

const CONDA_SUITES = {
  'postgres-18': async () =>
    onPostgres(await installPrograms('postgresql=18', 'postgis', 'pgvector'), QUICK_AND_SLOW_FILES),
  'mysql-8.4': async () => onMysql(await mysql('8.4'), QUICK_AND_SLOW_FILES),
  'mysql-and-mariadb': async () => ({
    args: FLAVOUR_FILES,
    env: { SUBSET_TEST_OTHER_MYSQL_PATH: await mysql('8.4') },
  }),
  'postgres-14': async () => onPostgres(await installPrograms('postgresql=14'), SMOKE_FILES),
  'mysql-8.0': async () => onMysql(await mysql('8.0'), SMOKE_FILES),
  'mysql-9.6': async () => onMysql(await mysql('9.6'), SMOKE_FILES),
  'node-24': async () => {
    const programs = await installPrograms('nodejs=24');
    return { args: SMOKE_FILES, node: join(programs, 'node'), cwd: await projectForNode(programs) };
  },
};

const SUITES = { ...LOCAL_SUITES, ...CONDA_SUITES };

/** Gives the counts on the suite's last line. */
async function runSuite({ args, env, node = process.execPath, cwd = projectRoot }) {
  const options = { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'inherit'] };
  const child = spawn(node, [join(cwd, 'test', 'support', 'run.js'), ...args], options);
  let text = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => {
    text += chunk;
    process.stdout.write(chunk);
  });
  const [status] = await once(child, 'close');
  const [, passed = 0, failed = 0] = /(\d+) passed, (\d+) failed.*\n$/.exec(text) ?? [];
  return { passed: Number(passed), failed: Math.max(Number(failed), status === 0 ? 0 : 1) };
}

const { values, positionals } = parseArgs({
  options: { except: { type: 'string', multiple: true, default: [] } },
  allowPositionals: true,
});
const unknown = [...positionals, ...values.except].find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${Object.keys(SUITES).join(', ')}.`);

const chosen = positionals.length > 0 ? positionals : Object.keys(SUITES);
const total = { passed: 0, failed: 0 };
const summary = [];
for (const name of chosen.filter((suite) => !values.except.includes(suite))) {
  if (name in CONDA_SUITES && !findBinary('micromamba')) {
    summary.push(`!!! SKIPPED the suite ${name}: micromamba is not installed`);
    continue;
  }
  console.log(`\n=== ${name} ===`);
  const started = Date.now();
  const { passed, failed } = await runSuite(await SUITES[name]());
  total.passed += passed;
  total.failed += failed;
  summary.push(`${name} took ${Math.round((Date.now() - started) / 1000)} s (${passed} passed, ${failed} failed)`);
}
console.log(`\n${summary.join('\n')}\n${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 ? 1 : 0;
