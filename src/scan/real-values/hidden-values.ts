import { isDocument } from '../../codec/inner-texts.js';
import type { NamedRule, SingleRule } from '../../model/job.js';
import { memberReader, pathsOf } from '../json-members.js';
import { scalarsOf, valuesIn } from '../value-texts.js';

/** This is a real value that a rule hides. */
export interface HiddenValue {
  value: string;
  rule: SingleRule['rule'];
}

export type HiddenValues = (real: string) => HiddenValue[];

/** Returns the addresses and numbers in a text. */
export const foundIn: HiddenValues = (text) => valuesIn(text).map(({ value }) => ({ value, rule: 'redact' }));

/** A document is mostly about things, so of one that is replaced as a whole, only the addresses and numbers count. */
function replacedIn(value: string, rule: HiddenValue['rule']): HiddenValue[] {
  const found = foundIn(value);
  if (isDocument(value)) return found;
  return found[0]?.value === value ? [{ value, rule }] : [{ value, rule }, ...found];
}

/** Returns a function that tells what a built-in rule hides of a text, without running the rule. */
export function hiddenValuesUnder(named: NamedRule): HiddenValues {
  const { rule } = named;
  if (rule === 'keep') return () => [];
  if (rule === 'redact') return foundIn;
  if (rule !== 'json') return (text) => replacedIn(text, rule);
  const membersOf = memberReader(pathsOf(named).map((path) => ({ ...path, tag: hiddenValuesUnder(path.tag) })));
  return (document) => {
    const hidden: HiddenValue[] = [];
    for (const { text, tag: hiddenIn } of membersOf(document)) {
      for (const value of hiddenIn(text)) hidden.push(value);
    }
    return hidden;
  };
}

/** Returns what a function has taken out of a value. */
export function takenOut(real: string[], masked: string[]): HiddenValue[] {
  const left = new Set(masked.flatMap(scalarsOf));
  return real.flatMap(scalarsOf).flatMap((scalar) => (left.has(scalar) ? [] : replacedIn(scalar, 'function')));
}
