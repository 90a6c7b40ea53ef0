import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  type ConfigFile,
  DEFAULT_FILES,
  findConfigFile,
  readConfigFile,
  readConfigStream,
} from '../config/config-file.js';
import { findDotEnvFiles } from '../config/environment.js';
import { textFilesRead } from '../config/read-text.js';
import { FileGuard } from '../files/file-guard.js';
import { writeOutput } from '../files/output.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { jobFrom } from '../pipeline/job.js';
import type { Report } from '../pipeline/report.js';
import { Run } from '../pipeline/run.js';
import type { CommonFlags } from './common-flags.js';
import { formatSummary } from './terminal/format-summary.js';
import type { Interrupts } from './terminal/interrupts.js';
import type { Printer } from './terminal/printer.js';
import { terminalPrompts } from './terminal/prompts.js';

function hasTables(report: Report): boolean {
  return Object.keys(report.tables).length > 0;
}

/** An invocation is one start of the program. It has the flags, the terminal and the runs that its commands make. */
export class Invocation<Flags extends CommonFlags = CommonFlags> {
  readonly files = new FileGuard();
  private readonly runs: Run[] = [];
  private file?: Promise<ConfigFile | undefined>;

  constructor(
    readonly flags: Flags,
    readonly printer: Printer,
    readonly interrupts: Interrupts,
  ) {}

  /** Does one command's work in a run of its own, and sums up the rows that it copied. */
  async perform<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const { printer, interrupts, files } = this;
    const { signal, blocking } = interrupts;
    const run = new Run({ signal, blocking, files, onProgress: printer.onProgress, ...terminalPrompts(signal) });
    this.runs.push(run);
    const result = await run.perform(() => work(run));
    const report = run.report();
    if (hasTables(report) && !run.cutShort) printer.info(`\n${formatSummary(report)}`);
    return result;
  }

  /** Reads the config that the flags name, or else the one in the working folder, if any. It is read only once. */
  configFile(): Promise<ConfigFile | undefined> {
    this.file ??= this.readConfig();
    return this.file;
  }

  /** Builds the job from the config and the flags. With `--source`, no config is needed. */
  async job(run: Run, flags: CommonFlags = this.flags): Promise<Job> {
    const file = await this.configFile();
    this.protectInputs();
    if (!file && flags.source === undefined) {
      throw new ConfigError(
        `There is no ${DEFAULT_FILES.join(' or ')} here. Name a config with --config, or write one with "subset init --source URL".`,
      );
    }
    return jobFrom(file ?? { content: {}, folder: process.cwd() }, flags, run);
  }

  /** Tells the file guard of the files that the flags name, and of those that have been read so far. */
  protectInputs(): void {
    const { files, flags } = this;
    for (const path of textFilesRead()) files.protect(path, `the input ${path}`);
    const config = flags.stdin ? '/dev/stdin' : (flags.config ?? findConfigFile());
    // `init` is given a config that it has yet to write.
    if (config !== undefined && existsSync(config)) files.protect(config, 'the config file');
    const folder = config === undefined || flags.stdin ? process.cwd() : dirname(resolve(config));
    for (const path of findDotEnvFiles(folder)) files.protect(path, 'the .env file');
  }

  /** Reserves the file of `-o`, or else the one that standard output may lead to. */
  claimOutput(file: string | undefined): void {
    if (file === undefined) this.files.claim(process.stdout, 'standard output');
    else this.files.claim(file, '-o');
  }

  /** Writes a command's result to a file, or else to standard output. */
  async print(text: string, run: Run, file?: string): Promise<void> {
    this.claimOutput(file);
    await writeOutput(file ?? process.stdout, [text], run.signal);
  }

  /** Returns the report of a whole chain. The last run that copied rows gives the tables, and all give their warnings. */
  report(error: unknown): Report {
    const runs = this.runs.length > 0 ? this.runs : [new Run()];
    const reports = runs.map((run) => run.report());
    const report = { ...(reports.findLast(hasTables) ?? reports[reports.length - 1]) };
    report.warnings = [...new Set(reports.flatMap(({ warnings }) => warnings))];
    if (error) {
      report.status = 'failed';
      report.error = messageOf(error);
    }
    return report;
  }

  private async readConfig(): Promise<ConfigFile | undefined> {
    if (this.flags.stdin) return readConfigStream(process.stdin);
    const path = this.flags.config ?? findConfigFile();
    return path ? readConfigFile(path) : undefined;
  }
}
