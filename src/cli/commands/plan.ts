import { type Command, Option } from 'commander';
import { expandHome } from '../../config/expand-home.js';
import { addExamples, type CommonFlags, outputFileOf } from '../common-flags.js';

const PLAN_FORMATS = ['text', 'json', 'mermaid', 'svg'] as const;

type PlanFormat = (typeof PLAN_FORMATS)[number];

interface PlanFlags extends CommonFlags {
  format?: PlanFormat;
  output?: string;
}

/** Returns the format that a file's ending names, or else `text`. */
function formatOfFile(file: string | undefined): PlanFormat {
  const name = file?.toLowerCase().replace(/\.mmd$/, '.mermaid');
  return PLAN_FORMATS.find((format) => name?.endsWith(`.${format}`)) ?? 'text';
}

async function runPlan(flags: PlanFlags): Promise<void> {
  const { invoke } = await import('../invoke.js');
  const { planJob } = await import('../../commands/plan.js');
  const { PLAN_WRITERS } = await import('../terminal/plan-writers.js');
  const file = outputFileOf(flags);
  const write = PLAN_WRITERS[flags.format ?? formatOfFile(file)];
  await invoke(flags, { dataOnStdout: !file }, (invocation) =>
    invocation.perform(async (run) => {
      const job = await invocation.job(run);
      invocation.claimOutput(file);
      const plan = await planJob(job, run);
      await invocation.print(await write(plan), run, file);
    }),
  );
}

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('show which rows a run would take, and write nothing')
    .addOption(new Option('-f, --format <name>', "text, unless -o's ending names another").choices(PLAN_FORMATS))
    .option('-o, --output <file>', 'write to a file, not to stdout', expandHome)
    .action((): Promise<void> => runPlan(command.optsWithGlobals()));
  addExamples(command, 'subset plan', 'subset plan --source shop.db --percent customers:5 -o plan.svg');
}
