import { type LoadOptions, loadJob } from '../../commands/load.js';
import { ConfigError } from '../../model/errors.js';
import type { Job, Query } from '../../model/job.js';
import { requireRoots } from '../../pipeline/job.js';
import type { Run } from '../../pipeline/run.js';
import { type Invocation, invoke } from '../invocation.js';
import type { ChainCommand, ChainFlags } from './chain.js';

const upkeep = () => import('../../commands/clear.js');
const isDump = (command: ChainCommand): boolean => command.startsWith('dump');

/** The job with only the queries that the user agrees to under `-i`. Nothing if none is left to run. */
async function jobToExtract(invocation: Invocation, run: Run): Promise<Job | undefined> {
  const job = await invocation.job(run);
  requireRoots(job);
  if (!invocation.flags.interactive || job.rows.queries.length === 0) return job;
  if (!run.confirm) throw new ConfigError('-i: needs a terminal to ask on. Use --only or --last-only to pick queries.');
  const queries: Query[] = [];
  for (const [index, query] of job.rows.queries.entries()) {
    if (await run.confirm(`Run query ${index + 1}, from ${query.from}?`)) queries.push(query);
  }
  if (queries.length + job.rows.targets.length === 0) return undefined;
  return { ...job, rows: { ...job.rows, queries }, narrowed: job.narrowed || queries.length < job.rows.queries.length };
}

async function load(invocation: Invocation, choices: LoadOptions, run: Run): Promise<void> {
  const job = await jobToExtract(invocation, run);
  if (!job) return;
  const { forceYes: yes } = invocation.flags;
  const first = choices.first && (await upkeep()).emptyingFor(choices.first, job);
  if (choices.first && !yes) await (await upkeep()).confirmLoss(choices.first, job, run);
  await loadJob(job, { ...choices, first, yes }, run);
}

async function dump(invocation: Invocation, format: string, flags: ChainFlags, run: Run): Promise<void> {
  const job = await jobToExtract(invocation, run);
  if (!job) return;
  const file = flags.output === '-' ? undefined : flags.output;
  const asDbcut = job.dbcut && job.rows.queries.length > 0;
  if (format === 'json' && (flags.nested ?? asDbcut)) {
    const output = asDbcut && flags.output === undefined ? undefined : (file ?? process.stdout);
    return (await import('../../commands/dump-nested.js')).dumpNested(job, output, run);
  }
  await (await import('../../commands/dump.js')).dumpJob(
    job,
    { ...flags, format, output: file ?? process.stdout },
    run,
  );
}

async function runCommand(command: ChainCommand, invocation: Invocation, flags: ChainFlags, run: Run): Promise<void> {
  if (command === 'load') return load(invocation, { merging: true }, run);
  if (isDump(command)) return dump(invocation, command.slice('dump'.length) || (flags.format ?? 'sql'), flags, run);
  const { confirmLoss, clearDestination } = await upkeep();
  const { flushDestination } = await import('../../commands/flush.js');
  const { inspect } = await import('../../commands/inspect.js');
  const { purgeCache } = await import('../../commands/purge-cache.js');
  if (command === 'purgecache') {
    // The folder is known without a source, and whatever --no-cache says.
    const hasConfig = await invocation.configFile();
    return purgeCache(hasConfig ? await invocation.job(run, { source: 'sqlite:///unused' }) : undefined, run);
  }
  const job = await invocation.job(run);
  if (command === 'inspect') {
    const { formatInspection } = await import('../terminal/format-inspection.js');
    return invocation.print(formatInspection(await inspect(job, flags.estimate === false, run)), run);
  }
  if (!flags.forceYes) await confirmLoss(command === 'clear' ? 'clear' : 'flush', job, run);
  await (command === 'clear' ? clearDestination : flushDestination)(job, run);
}

/** Runs the commands from left to right. With none, it extracts and loads. */
export function runChain(commands: ChainCommand[], flags: ChainFlags): Promise<void> {
  return invoke(flags, commands.some(isDump) && !flags.output, async (invocation) => {
    if (commands.length === 0) return invocation.perform((run) => load(invocation, {}, run));
    if (flags.output && commands.filter(isDump).length !== 1) {
      throw new ConfigError('-o: takes the output of exactly one dump command.');
    }
    const file = flags.output === '-' ? undefined : flags.output;
    // The claim comes before the first command, so that a chain does not stop halfway over it.
    if (commands.some(isDump)) invocation.claimOutput(file);
    const perform = (command: ChainCommand): Promise<void> =>
      invocation.perform((run) => runCommand(command, invocation, flags, run));
    for (let at = 0; at < commands.length; at++) {
      const command = commands[at];
      const purges = command === 'flush' && flags.withCache;
      // A clear or flush and the load after it are one all-or-nothing step.
      if ((command === 'clear' || command === 'flush') && commands[at + 1] === 'load') {
        if (purges) await perform('purgecache');
        await invocation.perform((run) => load(invocation, { merging: true, first: command }, run));
        at++;
      } else {
        await perform(command);
        if (purges) await perform('purgecache');
      }
    }
  });
}
