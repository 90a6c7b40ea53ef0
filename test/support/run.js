// `npm test`: starts the servers, runs ava with the given arguments, and stops the servers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { findBinary } from './binaries.js';
import { MYSQL_PROGRAMS, OTHER_MYSQL_PROGRAMS } from './mysql-flavour.js';
import { ENGINES, lacking, OPTIONAL_VARIABLES, SAMPLES_VARIABLE, URL_VARIABLES } from './needs.js';
import { projectRoot } from './process.js';
import { startMysql, startPostgres } from './servers.js';
import { QUICK_FILES } from './test-files.js';

// The tests that need both flavours copy compressed tables, and those must have files of their own.
const settings = OTHER_MYSQL_PROGRAMS.isMariadb ? {} : { innodb_file_per_table: 1 };
const SERVERS = [
  { variable: URL_VARIABLES.postgres, program: 'initdb', start: startPostgres },
  { variable: URL_VARIABLES.mysql, program: MYSQL_PROGRAMS.server, start: () => startMysql({ settings }) },
];
if (!OTHER_MYSQL_PROGRAMS.isMariadb) {
  const start = () => startMysql({ settings, programs: OTHER_MYSQL_PROGRAMS });
  SERVERS.push({ variable: URL_VARIABLES['other-mysql'], program: OTHER_MYSQL_PROGRAMS.server, start });
}

async function runAva(given) {
  const namesFiles = given.length > 0 && !given[0].startsWith('-');
  const args = namesFiles ? given : [...QUICK_FILES, ...given];
  const entry = join(projectRoot, 'node_modules', '.bin', 'ava');
  const colour = process.stdout.isTTY ? ['--color'] : [];
  const ava = spawn(process.execPath, [entry, ...colour, ...args], {
    cwd: projectRoot,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => ava.kill('SIGINT'));
  let text = '';
  ava.stdout.setEncoding('utf8').on('data', (chunk) => {
    text += chunk;
    process.stdout.write(chunk);
  });
  const [status] = await once(ava, 'close');
  return { status, text: stripVTControlCharacters(text) };
}

function tally({ status, text }) {
  const count = (what) => Number([...text.matchAll(new RegExp(`^ +(\\d+) ${what}`, 'gm'))].at(-1)?.[1] ?? 0);
  const troubles = ['tests? failed', 'hooks? failed', 'uncaught exception', 'unhandled rejection', 'tests? remained'];
  const failed = troubles.reduce((sum, what) => sum + count(what), 0);
  const skips = text.match(/^ +- \[skip\] .*$/gm) ?? [];
  const isOptional = (line) => Object.keys(OPTIONAL_VARIABLES).some((variable) => line.endsWith(`(needs ${variable})`));
  const forbidden = skips.filter((line) => !isOptional(line));
  const failedSkips = process.env.SUBSET_TEST_REQUIRE_ALL === '1' ? forbidden.length : 0;
  if (failedSkips > 0) console.log(`!!! SUBSET_TEST_REQUIRE_ALL=1 makes ${failedSkips} skipped tests fail`);
  return {
    // After a failure, ava's summary leaves out the passes.
    passed: text.match(/^ +[✔√] /gm)?.length ?? 0,
    failed: Math.max(failed, status === 0 ? 0 : 1) + failedSkips,
    skipped: skips.length - failedSkips,
  };
}

if (process.env[SAMPLES_VARIABLE]) process.env[SAMPLES_VARIABLE] = resolve(process.env[SAMPLES_VARIABLE]);
// Reading these certificates takes longer than starting Node does, and only the test that installs packages needs them.
process.env.SUBSET_TEST_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS ?? '';
delete process.env.NODE_EXTRA_CA_CERTS;
const started = [];
let result = { status: 1, text: '' };
try {
  for (const { variable, program, start } of SERVERS) {
    if (process.env[variable] || !findBinary(program)) continue;
    started.push(await start());
    process.env[variable] = started.at(-1).url;
  }
  result = await runAva(process.argv.slice(2));
} catch (error) {
  console.error(error);
} finally {
  await Promise.all(started.map((server) => server.stop()));
}

for (const engine of ENGINES.filter(lacking)) {
  console.log(`!!! SKIPPED the ${engine} tests: ${engine} is not installed (no ${lacking(engine)})`);
}
for (const [variable, tests] of Object.entries(OPTIONAL_VARIABLES)) {
  if (result.text.includes(`(needs ${variable})`)) console.log(`!!! SKIPPED ${tests}: ${variable} is not set`);
}
const { passed, failed, skipped } = tally(result);
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
