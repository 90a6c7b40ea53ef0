import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { findBinary, requireBinary } from '../test/support/binaries.js';

const TIME_LIMIT_MINUTES = 10;
const running = new Set();

// Each command leads a process group, so that this also reaches the programs that it started.
function kill(child) {
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

export function killRunningCommands() {
  for (const child of running) kill(child);
}

/**
 * Runs `{argv, env, exitStatus, onStderr}` and gives its output. Never blocks, as the delaying proxy shares this event
 * loop.
 */
export async function execute({ argv, env, exitStatus = 0, onStderr }, input = '') {
  const child = spawn(argv[0], argv.slice(1), { env: { ...process.env, ...env }, detached: true });
  await once(child, 'spawn');
  running.add(child);
  const timer = setTimeout(kill, TIME_LIMIT_MINUTES * 60_000, child);
  // A program that fails stops reading; its exit status says more than the broken pipe does.
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  clearTimeout(timer);
  running.delete(child);
  if (status === null) throw new Error(`${argv[0]} was killed, or took over ${TIME_LIMIT_MINUTES} minutes`);
  if (status !== exitStatus) throw new Error(`Exit status ${status}: ${stderr.trim().slice(-2000)}`);
  onStderr?.(stderr);
  return stdout;
}

const shellWords = (argv) => argv.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');

/** The command `first | second`, which fails if either does. */
export function pipe(first, second) {
  const script = `${shellWords(first.argv)} | ${shellWords(second.argv)}`;
  return { argv: ['bash', '-o', 'pipefail', '-c', script], env: { ...first.env, ...second.env } };
}

export const readFileCommand = (path) => ({ argv: ['cat', path] });

/** Wall time, and the peak resident memory of the command's largest process. */
export async function measure(command, usageFile) {
  const gnuTime = findBinary('gtime') ?? requireBinary('time');
  const start = performance.now();
  await execute({ ...command, argv: [gnuTime, '-q', '-f', '%M', '-o', usageFile, ...command.argv] });
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Number(readFileSync(usageFile, 'utf8')) / 1024 };
}
