import { type Command, Option } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import { addExamples, type CommonFlags, outputFileOf } from '../common-flags.js';

interface ScanFlags extends CommonFlags {
  format?: 'text' | 'json';
  output?: string;
}

async function runScan(flags: ScanFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { scanJob } = await import('../../commands/scan.js');
  const { formatScan } = await import('../terminal/format-scan.js');
  const file = outputFileOf(flags);
  const format = flags.format ?? (file?.toLowerCase().endsWith('.json') ? 'json' : 'text');
  await invoke(flags, { dataOnStdout: !file }, (invocation) =>
    invocation.perform(async (run) => {
      const job = await invocation.job(run);
      invocation.claimOutput(file);
      const scan = await scanJob(job, run);
      if (scan.findings.length > 0) process.exitCode = 1;
      await invocation.print(format === 'json' ? `${JSON.stringify(scan, null, 2)}\n` : formatScan(scan), run, file);
    }),
  );
}

export function addScanCommand(program: Command): void {
  const command = program
    .command('scan')
    .description('list the columns that would still hold personal data, and exit 1 if there are any')
    .addOption(new Option('-f, --format <name>', 'text, unless -o ends in .json').choices(['text', 'json']))
    .option('-o, --output <file>', 'write to a file, not to stdout', expandHome)
    .action((): Promise<void> => runScan(command.optsWithGlobals()));
  addExamples(command, 'subset scan && subset', 'subset scan --format json');
}
