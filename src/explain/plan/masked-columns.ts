import type { MaskRule, SingleRule } from '../../model/job.js';
import { singleRulesOf, whereOf } from '../../model/mask-rule.js';
import type { Column, Table } from '../../model/schema.js';
import type { Plan } from './types.js';

/** A `where` or a constant is not shown, as it may hold a real value. */
function describeRule(rule: SingleRule): string {
  if (rule.rule === 'function') return rule.rule;
  const paths = rule.paths ? ` (${Object.keys(rule.paths).join(', ')})` : '';
  const by = rule.by === undefined ? '' : ` by ${rule.by}`;
  return `${rule.rule}${paths}${by}${whereOf(rule) === undefined ? '' : ' in some rows'}`;
}

/** The mask stage answers these questions. */
interface Masks {
  isMasked(column: Column): boolean;
  ruleOf(column: Column): MaskRule | undefined;
}

function describeMask(rule: MaskRule | undefined): string {
  // Only a polymorphic column is masked without a rule that changes it.
  if (rule === undefined || rule.rule === 'keep') return 'as the parent of each row';
  return singleRulesOf(rule).map(describeRule).join(', else ');
}

/** Lists the masked columns of some tables, whether their rule is their own or comes through a link. */
export function maskedColumns(tables: Table[], masks: Masks | undefined): Plan['masked_columns'] {
  if (!masks) return [];
  return tables.flatMap((table) =>
    table.columns
      .filter((column) => masks.isMasked(column))
      .map((column) => ({ table: table.id, column: column.name, rule: describeMask(masks.ruleOf(column)) })),
  );
}
