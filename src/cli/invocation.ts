import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inspect } from 'node:util';
import { findDotEnvFiles } from '../config/environment.js';
import { type ConfigFile, DEFAULT_FILES, findConfigFile, readConfigFile, readConfigStream } from '../config/file.js';
import { textFilesRead } from '../config/text.js';
import { FileGuard } from '../files/file-guard.js';
import { writeOutput } from '../files/output.js';
import { ConfigError, messageOf, SubsetError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { jobFrom } from '../pipeline/job.js';
import type { Report } from '../pipeline/report.js';
import { Run } from '../pipeline/run.js';
import type { CommonFlags } from './common-flags.js';
import { ReportFile } from './report-file.js';
import { formatSummary } from './terminal/format-summary.js';
import { Interrupts } from './terminal/interrupts.js';
import { Printer } from './terminal/printer.js';
import { terminalPrompts } from './terminal/prompts.js';

/** One start of the program: its flags and terminal, and the runs that its commands make. */
export class Invocation {
  readonly files = new FileGuard();
  private readonly runs: Run[] = [];
  private file?: Promise<ConfigFile | undefined>;

  constructor(
    readonly flags: CommonFlags,
    readonly printer: Printer,
    private readonly interrupts: Interrupts,
  ) {}

  /** Does one command's work in a run of its own, and sums up the rows that it copied. */
  async perform<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const { printer, interrupts, files } = this;
    const { signal, blocking } = interrupts;
    const run = new Run({ signal, blocking, files, onProgress: printer.onProgress, ...terminalPrompts(signal) });
    this.runs.push(run);
    const result = await run.perform(() => work(run));
    const report = run.report();
    if (Object.keys(report.tables).length > 0 && !run.cutShort) printer.info(`\n${formatSummary(report)}`);
    return result;
  }

  /** The config that the flags name, else the one in the working folder, if any. */
  configFile(): Promise<ConfigFile | undefined> {
    const path = this.flags.config ?? findConfigFile();
    this.file ??= this.flags.stdin
      ? readConfigStream(process.stdin)
      : Promise.resolve(path ? readConfigFile(path) : undefined);
    return this.file;
  }

  async job(run: Run, flags: CommonFlags = this.flags): Promise<Job> {
    const file = await this.configFile();
    this.protectInputs();
    if (file || flags.source !== undefined) return jobFrom(file ?? { content: {}, folder: process.cwd() }, flags, run);
    throw new ConfigError(
      `There is no ${DEFAULT_FILES.join(' or ')} here. Name a config with --config, or write one with "subset init --source URL".`,
    );
  }

  /** Tells the guard of the files that the flags name, and of those that have been read so far. */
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

  /** A command's result goes to stdout, or to a file. */
  async print(text: string, run: Run, file?: string): Promise<void> {
    this.claimOutput(file);
    await writeOutput(file ?? process.stdout, [text], run.signal);
  }

  /** Of a chain, the last run that copied rows gives the tables, and all give their warnings. */
  report(error: unknown): Report {
    const reports = (this.runs.length > 0 ? this.runs : [new Run()]).map((run) => run.report());
    return {
      ...(reports.findLast(({ tables }) => Object.keys(tables).length > 0) ?? reports[reports.length - 1]),
      ...(error ? { status: 'failed', error: messageOf(error) } : {}),
      warnings: [...new Set(reports.flatMap(({ warnings }) => warnings))],
    };
  }
}

/** Runs a command, and turns its end into a message, a report and an exit status. */
export async function invoke(
  flags: CommonFlags,
  dataOnStdout: boolean,
  command: (invocation: Invocation) => Promise<unknown>,
): Promise<void> {
  const interrupts = new Interrupts();
  const printer = await Printer.create(flags, dataOnStdout);
  const invocation = new Invocation(flags, printer, interrupts);
  const fail = (error: unknown): unknown => {
    printer.alert(`Error: ${messageOf(error)}`);
    if (flags.debug) {
      for (let link = error; link instanceof Error; link = link.cause) printer.alert(link.stack ?? inspect(link));
    }
    process.exitCode ||= interrupts.exitCode ?? (error instanceof SubsetError ? error.exitCode : 1);
    return error;
  };
  interrupts.listen();
  const reportFile = flags.report ? new ReportFile(flags.report, invocation.files) : undefined;
  const start = async (): Promise<void> => {
    invocation.protectInputs();
    reportFile?.prepare();
    await command(invocation);
  };
  const error = await start().then(() => undefined, fail);
  printer.endBar();
  // A command that failed may have read files before it made a job.
  if (error) invocation.protectInputs();
  await reportFile?.write(invocation.report(error)).catch((refusal: unknown) => {
    if (messageOf(refusal) !== messageOf(error)) fail(refusal);
  });
  interrupts.stop();
}
