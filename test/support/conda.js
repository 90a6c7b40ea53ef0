// Other versions of the servers and of Node, from conda-forge. They stay in the temporary folder for the next run.
import { chmodSync, cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { output, projectRoot } from './process.js';

const home = join(tmpdir(), `subset-test-programs-${process.getuid()}`);

/** Installs packages, such as `postgresql=14`, and gives the folder of their programs. */
export async function installPrograms(...packages) {
  const prefix = join(home, packages.join('_').replaceAll('=', '-'));
  const marker = join(prefix, 'installed');
  if (!existsSync(marker)) {
    mkdirSync(home, { recursive: true });
    // Under root, the servers run as another user.
    chmodSync(home, 0o755);
    rmSync(prefix, { recursive: true, force: true });
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    await output('micromamba', ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, ...packages]);
    writeFileSync(marker, '');
  }
  return join(prefix, 'bin');
}

/** Gives a copy of the built project whose SQLite driver is compiled for the Node in `programs`. */
export async function projectForNode(programs) {
  const cwd = join(home, 'project');
  rmSync(cwd, { recursive: true, force: true });
  for (const entry of ['package.json', 'bin', 'dist', 'test']) {
    cpSync(join(projectRoot, entry), join(cwd, entry), { recursive: true });
  }
  cpSync(join(projectRoot, 'node_modules', '/'), join(cwd, 'node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  const env = {
    PATH: `${programs}:${process.env.PATH}`,
    npm_config_nodedir: join(programs, '..'),
    // Optimising SQLite would take longer than the tests that it serves.
    CFLAGS: '-O0',
    CXXFLAGS: '-O0',
  };
  await output('npm', ['rebuild', 'better-sqlite3'], { cwd, env });
  return cwd;
}
