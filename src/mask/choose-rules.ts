import { isDeepStrictEqual } from 'node:util';
import type { MaskRule, RowSettings, SingleRule } from '../model/job.js';
import { singleRulesOf } from '../model/mask-rule.js';
import type { Column } from '../model/schema.js';
import type { NamedColumn, NameResolver } from '../reflect/name-resolver.js';
import { isGlob } from '../util/glob.js';
import { groupBy } from '../util/group-by.js';
import { ruleMistakes } from './rule-mistakes.js';

/** A choice is the entry of `mask` that a column falls under. */
export interface RuleChoice {
  pattern: string;
  rule: MaskRule;
  /** The pattern matched this column, given as `table.column`. */
  matched: string;
  /** The pattern names a table from which the column is inherited. */
  inherited: boolean;
}

/** Returns the config key of a choice, as messages name it. */
export const settingOf = ({ pattern }: Pick<RuleChoice, 'pattern'>): string => `mask.${pattern}`;

export const isSameRule = (a: RuleChoice, b: RuleChoice): boolean => isDeepStrictEqual(a.rule, b.rule);

/** Gives rules that mean the same one form, so that they compare as equal. */
function normalized(rule: MaskRule): MaskRule {
  const rules = singleRulesOf(rule).map((single): SingleRule => {
    if (single.rule !== 'constant' || single.value !== null) return single;
    return single.where === undefined ? { rule: 'null' } : { rule: 'null', where: single.where };
  });
  return rules.length === 1 ? rules[0] : { rule: 'list', rules };
}

// A rank is a sum of these weights, each of which outweighs all that follow.
const QUALIFIED = 1e9;
const NAMED = 1e8;
const GENERATION = 1e4;

/**
 * `table.column` beats `column`; then a name beats a glob; then the nearer table wins, where one inherits from others;
 * then the pattern with more literal characters does. An inherited `keep` comes last, so that it never undoes a mask.
 */
function rankOf(pattern: string, rule: MaskRule, { qualified, generation }: NamedColumn): number {
  const isInherited = generation > 0;
  let rank = -generation * GENERATION;
  if (isInherited && rule.rule === 'keep') rank -= 2 * QUALIFIED;
  if (qualified) rank += QUALIFIED;
  if (isGlob(pattern)) return rank + pattern.replace(/[*?]/g, '').length;
  // The lengths of two parents' names say nothing about which one's rule is meant.
  return rank + NAMED + (isInherited ? 0 : pattern.length);
}

/** Returns the rule of each column that a key of `mask` matches. */
export function chooseRules(rules: RowSettings['mask']['rules'], names: NameResolver): Map<Column, RuleChoice> {
  const candidates = rules.flatMap(([pattern, given]) => {
    const setting = settingOf({ pattern });
    for (const mistake of ruleMistakes(given)) names.mistakes.push(`${setting}: ${mistake}`);
    const rule = normalized(given);
    return names.anyColumns(pattern, setting).map((named) => {
      const { table, column } = named;
      const matched = `${table.id}.${column.name}`;
      return { column, pattern, rule, matched, inherited: named.generation > 0, rank: rankOf(pattern, rule, named) };
    });
  });
  const choices = new Map<Column, RuleChoice>();
  for (const [column, own] of groupBy(candidates, (candidate) => candidate.column)) {
    const [best, ...others] = own.sort((a, b) => b.rank - a.rank);
    choices.set(column, best);
    const rival = others.find((other) => !isSameRule(other, best));
    if (rival?.rank === best.rank) {
      names.mistakes.push(
        `${settingOf(best)}: "${rival.pattern}" matches ${best.matched} as closely, with another rule. ` +
          `Give "${best.matched}" a rule of its own.`,
      );
    } else if (rival && best.rule.rule === 'keep' && best.pattern.endsWith('*') && !isGlob(rival.pattern)) {
      names.warn(`${settingOf(best)}: leaves ${best.matched} unmasked, as it wins over "${rival.pattern}".`);
    }
  }
  return choices;
}
