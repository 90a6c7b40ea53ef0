import { join } from 'node:path';
import { cliPath } from '../support/cli.js';
import { execute, output, temporaryFolder } from '../support/process.js';

/** Makes a temporary folder, and returns ways to start the command in it. */
export function workingFolder(t) {
  const cwd = temporaryFolder(t);
  return {
    path: (name) => join(cwd, name),
    run: (args, env) => output(process.execPath, [cliPath, ...args], { cwd, env }),
    attempt: (args, env) => execute(process.execPath, [cliPath, ...args], { cwd, env }),
  };
}
