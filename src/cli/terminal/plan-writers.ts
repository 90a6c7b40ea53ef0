import { diagramOf } from '../../explain/plan/diagram.js';
import { toMermaid } from '../../explain/plan/mermaid.js';
import { toSvg } from '../../explain/plan/svg.js';
import type { Plan } from '../../explain/plan/types.js';
import { formatPlan } from './format-plan.js';

/** Each of these turns a plan into the text of one value of `plan --format`. */
export const PLAN_WRITERS = {
  text: formatPlan,
  json: (plan: Plan) => `${JSON.stringify(plan, null, 2)}\n`,
  mermaid: (plan: Plan) => toMermaid(diagramOf(plan)),
  svg: (plan: Plan) => toSvg(diagramOf(plan)),
};
