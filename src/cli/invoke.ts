import { inspect } from 'node:util';
import { messageOf, SubsetError } from '../model/errors.js';
import type { CommonFlags } from './common-flags.js';
import { Invocation } from './invocation.js';
import { ReportFile } from './report-file.js';
import { Interrupts } from './terminal/interrupts.js';
import { Printer } from './terminal/printer.js';

/** Prints an error, with the stack trace of each of its causes under `--debug`, and sets the exit status. */
function fail(error: unknown, { flags, printer, interrupts }: Invocation): void {
  printer.alert(`Error: ${messageOf(error)}`);
  if (flags.debug) {
    for (let cause = error; cause instanceof Error; cause = cause.cause) printer.alert(cause.stack ?? inspect(cause));
  }
  const exitCode = error instanceof SubsetError ? error.exitCode : 1;
  process.exitCode ||= interrupts.exitCode ?? exitCode;
}

async function writeReport(file: ReportFile, invocation: Invocation, failure: unknown): Promise<void> {
  try {
    await file.write(invocation.report(failure));
  } catch (error) {
    // If the report's own path is what stopped the command, the user has been told already.
    if (messageOf(error) !== messageOf(failure)) fail(error, invocation);
  }
}

/** Runs a command, and turns its end into a message, a report and an exit status. */
export async function invoke<Flags extends CommonFlags>(
  flags: Flags,
  { dataOnStdout }: { dataOnStdout: boolean },
  command: (invocation: Invocation<Flags>) => Promise<unknown>,
): Promise<void> {
  const interrupts = new Interrupts();
  const printer = await Printer.create(flags, dataOnStdout);
  const invocation = new Invocation(flags, printer, interrupts);
  const reportFile = flags.report ? new ReportFile(flags.report, invocation.files) : undefined;
  interrupts.listen();

  let failure: unknown;
  try {
    invocation.protectInputs();
    reportFile?.prepare();
    await command(invocation);
  } catch (error) {
    failure = error;
    fail(error, invocation);
  }
  printer.endBar();
  // A command that failed may have read files before it made a job.
  if (failure) invocation.protectInputs();
  if (reportFile) await writeReport(reportFile, invocation, failure);
  interrupts.stop();
}
