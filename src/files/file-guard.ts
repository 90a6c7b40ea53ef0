import { type BigIntStats, statSync } from 'node:fs';
import { ConfigError } from '../model/errors.js';
import type { Output } from './output.js';
import { realPath } from './real-path.js';

/** A database file has these beside it while it is in use, and they hold committed rows. */
export const JOURNAL_SUFFIXES = ['-wal', '-shm', '-journal'];

/** The usual file systems of these platforms ignore letter case. */
const IGNORES_CASE = ['darwin', 'win32'].includes(process.platform);

interface KnownFile {
  path: string;
  /** A message calls the file this, such as "the config file". */
  role: string;
}

interface ClaimedFile {
  path: string;
  /** This flag or key names the file. */
  setting: string;
}

function statusOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Returns an id that is equal for all paths to one file. A pipe or a device has none, as writing to it replaces nothing. */
function identify(path: string): string | undefined {
  const real = realPath(path);
  const status = statusOf(path) ?? statusOf(real);
  if (!status) return IGNORES_CASE ? real.toLowerCase() : real;
  return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
}

function findSame<T extends { path: string }>(path: string, files: T[]): T | undefined {
  const identity = identify(path);
  return identity === undefined ? undefined : files.find((file) => identify(file.path) === identity);
}

function journalsOf(database: string): string[] {
  const names = new Set([database, realPath(database)]);
  return [...names].flatMap((name) => JOURNAL_SUFFIXES.map((suffix) => name + suffix));
}

/** A stream has a path only where it stands for an open file, as standard output does after `>`. */
function pathOf(output: Output): string | undefined {
  if (typeof output === 'string') return output;
  return 'fd' in output && typeof output.fd === 'number' ? `/dev/fd/${output.fd}` : undefined;
}

/**
 * Knows the files that a command reads and writes, and keeps every output off the inputs and the other outputs,
 * however their paths are written or linked. Whatever writes a file that the user named claims it here first.
 */
export class FileGuard {
  /** The newest comes first, as it has the most exact role. */
  private readonly inputs: KnownFile[] = [];
  private readonly outputs: ClaimedFile[] = [];
  private destination: KnownFile[] = [];

  /** Marks a file as an input. */
  protect(path: string, role: string): void {
    this.inputs.unshift({ path, role });
  }

  /** Marks a database file and its journals as inputs. */
  protectDatabase(path: string, role: string): void {
    for (const journal of journalsOf(path)) this.protect(journal, `a journal of ${role}`);
    this.protect(path, role);
  }

  /** Other outputs keep off the destination even where the command does not load it. */
  protectDestination(path: string): void {
    const role = 'the destination database';
    const journals = journalsOf(path).map((journal) => ({ path: journal, role: `a journal of ${role}` }));
    this.destination = [{ path, role }, ...journals];
  }

  /** Reserves a file for one output, or throws. An output may claim its own file again. */
  claim(output: Output, setting: string): void {
    const path = pathOf(output);
    if (path === undefined) return;
    const conflict = this.conflictOf(path, setting);
    if (conflict) throw conflict;
    this.outputs.push({ path, setting });
  }

  /** Throws if loading a destination that is a file would write to an input. */
  claimDestination(): void {
    for (const { path, role } of this.destination) {
      const input = findSame(path, this.inputs);
      if (input) {
        throw new ConfigError(`destination: ${path} would be both ${role} and ${input.role}. Choose another file.`);
      }
    }
  }

  /** Throws if an earlier claim is on a file that has since turned out to be an input. */
  checkClaims(): void {
    for (const { path, setting } of this.outputs) {
      const conflict = this.conflictOf(path, setting);
      if (conflict) throw conflict;
    }
  }

  private conflictOf(path: string, setting: string): ConfigError | undefined {
    const input = findSame(path, [...this.destination, ...this.inputs]);
    if (input) return new ConfigError(`${setting}: is ${input.role} itself. Choose another file.`);
    const others = this.outputs.filter((output) => output.setting !== setting);
    const rival = findSame(path, others);
    if (rival) return new ConfigError(`${setting}: is the file that ${rival.setting} writes too. Choose another file.`);
    return undefined;
  }
}
