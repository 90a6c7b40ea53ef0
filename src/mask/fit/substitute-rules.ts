import { isDeepStrictEqual } from 'node:util';
import type { MaskRule, NamedRule } from '../../model/job.js';
import { namedRulesIn } from '../../model/mask-rule.js';
import { type Column, keyOf, type Table } from '../../model/schema.js';

/** Those that keep most of a value's form come first. `shuffle` is not among them, as it protects nothing. */
const GENERAL_RULES = [
  'scramble',
  'hash',
  'email',
  'phone',
  'uuid',
  'ip',
  'credit_card',
  'date_shift',
  'null',
] as const;

/**
 * Lists the rules to try in the place of those `given`, which a constraint refuses. `unmasked` has the constraint's
 * other columns. Dates that shift together by one of those, or by the row's key, keep their order.
 */
export function substituteRules(
  table: Table,
  { given, unmasked }: { given: MaskRule[]; unmasked: Column[] },
): NamedRule[] {
  const variants = given.flatMap(namedRulesIn).flatMap(({ rule, days }): NamedRule[] => {
    if (rule === 'phone') return [{ rule, keep_format: true }];
    if (rule !== 'date_shift') return [];
    return [...keyOf(table), ...unmasked].map(({ name }) => ({ rule, days, by: name }));
  });
  const rules = [...variants, ...GENERAL_RULES.map((rule) => ({ rule }))];
  return rules.filter((rule) => !given.every((own) => isDeepStrictEqual(own, rule)));
}
