import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, projectRoot, temporaryFolder } from './process.js';

export const cliPath = join(projectRoot, 'bin', 'subset.js');

/**
 * Runs `subset ...args` on `config`, saved as config.json in `folder`, whatever the outcome.
 * Gives `{status, stdout, stderr, report, folder}`. `source` and `destination` may be test databases.
 */
export async function trySubset(t, config, args = [], { env, folder = temporaryFolder(t) } = {}) {
  const reportFile = join(folder, 'report.json');
  rmSync(reportFile, { force: true });
  writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
  const result = await execute(process.execPath, [cliPath, ...args, '--report', reportFile], {
    cwd: folder,
    // An odd zone shows up any time that passes through a local Date.
    env: { TZ: 'America/St_Johns', ...env },
  });
  const report = existsSync(reportFile) ? JSON.parse(readFileSync(reportFile, 'utf8')) : undefined;
  return { ...result, report, folder };
}

/** As `trySubset`, for a run that must succeed. */
export async function subset(t, config, args = [], options = {}) {
  const result = await trySubset(t, config, args, options);
  if (result.status !== 0) {
    throw new Error(`${['subset', ...args].join(' ')} ended with status ${result.status}:\n${result.stderr}`);
  }
  // Every test's schema so helps to show that the check after a load raises no false alarm.
  if (result.stderr.includes('not as it was meant to be')) throw new Error(result.stderr);
  return result;
}

/** Config keys that take every row of the given tables. */
export function wholeTables(...tables) {
  return { initial_targets: tables.map((table) => ({ table, where: '1 = 1' })) };
}

/** The two ways to fill a destination, which must agree. */
export const routes = {
  load: (t, config) => subset(t, config),
  async dumpsql(t, { destination, ...config }) {
    const result = await subset(t, config, ['dumpsql', '--dialect', destination.engine]);
    await destination.load(result.stdout);
    return result;
  },
};
