import { closeSync, lstatSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { type FileGuard, JOURNAL_SUFFIXES } from '../files/file-guard.js';
import { realPath } from '../files/real-path.js';
import { writeFile } from '../files/write-file.js';
import type { Report } from '../pipeline/report.js';

const SETTING = '--report';
const HEAD_BYTES = 4096;
const REPORT_HEAD = /^\{\s*("version":\s*\d+,\s*)?"status":\s*"(complete|failed)"/;

/** Returns the first bytes of a regular file, or an empty string for anything else. */
function headOf(path: string): string {
  try {
    if (!statSync(path).isFile()) return '';
    const descriptor = openSync(path, 'r');
    try {
      const head = Buffer.alloc(HEAD_BYTES);
      return head.toString('latin1', 0, readSync(descriptor, head));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return '';
  }
}

/** A run whose config cannot be read never learns its databases and keys, so these are also known by their content. */
function protectByContent(path: string, files: FileGuard): void {
  const suffix = JOURNAL_SUFFIXES.find((candidate) => path.endsWith(candidate));
  const database = suffix ? path.slice(0, -suffix.length) : path;
  for (const candidate of new Set([path, database])) {
    if (headOf(candidate).startsWith('SQLite format 3\0')) files.protectDatabase(candidate, 'a database');
  }
  if (/^-----BEGIN /m.test(headOf(path))) files.protect(path, 'a certificate or key');
}

/** This is the file that `--report` names. It is written on failure too, but never over an input or another output. */
export class ReportFile {
  constructor(
    private readonly path: string,
    private readonly files: FileGuard,
  ) {}

  /** Call this before any database is opened, as closing a file drops all of the process's locks on it. */
  prepare(): void {
    this.files.claim(this.path, SETTING);
    // The refusal is left to the next check, which can tell whether this is the source or the destination.
    protectByContent(realPath(this.path), this.files);
    this.removeOldReport();
  }

  async write(report: Report): Promise<void> {
    this.files.claim(this.path, SETTING);
    await writeFile(this.path, [`${JSON.stringify(report, null, 2)}\n`], { signal: new AbortController().signal });
  }

  /** A killed run writes no report, and the last run's must not pass for its own. Any other file may be an input. */
  private removeOldReport(): void {
    try {
      const isReport = REPORT_HEAD.test(headOf(this.path));
      if (isReport && lstatSync(this.path).isFile()) rmSync(this.path);
    } catch {
      // Writing the new one will say what is wrong.
    }
  }
}
