import { planJob } from '../../commands/plan.js';
import { diagramOf } from '../../explain/plan/diagram.js';
import { toMermaid } from '../../explain/plan/mermaid.js';
import { toSvg } from '../../explain/plan/svg.js';
import type { Plan } from '../../explain/plan/types.js';
import { invoke } from '../invocation.js';
import { formatPlan } from '../terminal/format-plan.js';
import { PLAN_FORMATS, type PlanFlags } from './plan.js';

const WRITERS: Record<(typeof PLAN_FORMATS)[number], (plan: Plan) => string | Promise<string>> = {
  text: formatPlan,
  json: (plan) => `${JSON.stringify(plan, null, 2)}\n`,
  mermaid: (plan) => toMermaid(diagramOf(plan)),
  svg: (plan) => toSvg(diagramOf(plan)),
};

export function runPlan(flags: PlanFlags): Promise<void> {
  const file = flags.output === '-' ? undefined : flags.output;
  const ending = file?.toLowerCase().replace(/\.mmd$/, '.mermaid');
  const format = flags.format ?? PLAN_FORMATS.find((name) => ending?.endsWith(`.${name}`)) ?? 'text';
  return invoke(flags, !file, (invocation) =>
    invocation.perform(async (run) => {
      const job = await invocation.job(run);
      invocation.claimOutput(file);
      await invocation.print(await WRITERS[format](await planJob(job, run)), run, file);
    }),
  );
}
