import type { TableData } from '../model/extraction.js';
import type { MaskRule, SingleRule } from '../model/job.js';
import { singleRulesOf, whereOf } from '../model/mask-rule.js';
import { isFlagSet } from '../model/query.js';
import { isLink } from '../model/row-flag.js';
import type { Row } from '../model/values.js';

/** Returns the rule that a column's value falls under in one real row, if there is one. */
export type RuleOfRow = (real: Row) => SingleRule | undefined;

export function ruleOfRow(rule: MaskRule | undefined, { columns, flags }: TableData): RuleOfRow {
  const cases = (rule ? singleRulesOf(rule) : []).map((single) => {
    const where = whereOf(single);
    const flag = flags.findIndex((each) => !isLink(each) && each.sql === where);
    return { single, position: where === undefined ? undefined : columns.length + flag };
  });
  return (real) => cases.find(({ position }) => position === undefined || isFlagSet(real[position]))?.single;
}

/** Tells whether a rule may leave a part of a value as it is. All others but `keep` make the whole value anew. */
export function editsValue({ rule }: SingleRule): boolean {
  return rule === 'redact' || rule === 'json' || rule === 'function';
}
