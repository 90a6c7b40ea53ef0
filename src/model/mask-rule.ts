import type { MaskFunction, MaskOptions, MaskRule, MaskRuleName, NamedRule, SingleRule } from './job.js';

/** This is a built-in rule as a config writes it. YAML reads the rule `null` as nothing at all. */
export type WrittenNamedRule =
  MaskRuleName | null | (MaskOptions & { rule: MaskRuleName | null; paths?: WrittenPaths });

export interface WrittenPaths {
  [path: string]: WrittenNamedRule | 'remove';
}

/** This is a value of the config's `mask`. */
export type WrittenRule = WrittenNamedRule | MaskFunction | (WrittenNamedRule | MaskFunction)[];

function toNamedRule(written: WrittenNamedRule): NamedRule {
  if (written === null || typeof written === 'string') return { rule: written ?? 'null' };
  const { rule, paths, ...options } = written;
  if (paths === undefined) return { ...options, rule: rule ?? 'null' };
  const entries = Object.entries(paths).map(([path, inner]) => [path, inner === 'remove' ? inner : toNamedRule(inner)]);
  return { ...options, rule: rule ?? 'null', paths: Object.fromEntries(entries) };
}

function toSingleRule(written: WrittenNamedRule | MaskFunction): SingleRule {
  return typeof written === 'function' ? { rule: 'function', call: written } : toNamedRule(written);
}

/** Turns any of the ways to write a rule into the one form that the mask stage takes. */
export function toMaskRule(written: WrittenRule): MaskRule {
  return Array.isArray(written) ? { rule: 'list', rules: written.map(toSingleRule) } : toSingleRule(written);
}

/** Returns the rules of a list, or the one rule. */
export function singleRulesOf(rule: MaskRule): SingleRule[] {
  return rule.rule === 'list' ? rule.rules : [rule];
}

export function whereOf(rule: SingleRule): string | undefined {
  return rule.rule === 'function' ? undefined : rule.where;
}

/** Tells whether every row falls under the rule, or under one of the list. */
export function coversAllRows(rule: MaskRule): boolean {
  return singleRulesOf(rule).some((single) => whereOf(single) === undefined);
}

/** Returns a rule's built-in rules, with those that its paths have at any depth. */
export function namedRulesIn(rule: MaskRule): NamedRule[] {
  return singleRulesOf(rule).flatMap((single) => {
    if (single.rule === 'function') return [];
    const inner = Object.values(single.paths ?? {}).filter((member) => member !== 'remove');
    return [single, ...inner.flatMap(namedRulesIn)];
  });
}
