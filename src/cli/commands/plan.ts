import { type Command, Option } from 'commander';
import { addExamples, type CommonFlags } from '../common-flags.js';

export const PLAN_FORMATS = ['text', 'json', 'mermaid', 'svg'] as const;

export interface PlanFlags extends CommonFlags {
  format?: (typeof PLAN_FORMATS)[number];
  output?: string;
}

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('show which rows a run would take, and write nothing')
    .addOption(new Option('-f, --format <name>', "text, unless -o's ending names another").choices(PLAN_FORMATS))
    .option('-o, --output <file>', 'write to a file, not to stdout')
    .action(async () => (await import('./plan-run.js')).runPlan(command.optsWithGlobals()));
  addExamples(command, 'subset plan', 'subset plan --source shop.db --percent customers:5 -o plan.svg');
}
