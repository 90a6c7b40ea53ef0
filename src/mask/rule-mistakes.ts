import type { MaskRule, MaskRuleName, NamedRule } from '../model/job.js';
import { singleRulesOf, whereOf } from '../model/mask-rule.js';
import { parsePath } from './json/parse-path.js';
import { templateMistake } from './rules/template.js';

/** Each option belongs to these rules. `redact` hands its options on to the rules that make its stand-ins. */
const OWNERS: [option: keyof NamedRule, rules: MaskRuleName[]][] = [
  ['days', ['date_shift']],
  ['by', ['date_shift']],
  ['value', ['constant', 'template']],
  ['paths', ['json']],
  ['keep_format', ['phone', 'redact']],
  ['ignore_case', ['email', 'redact']],
];

/** These would leave nothing of a document for the other paths, or nothing that text which is not JSON could become. */
const NOT_FOR_WHOLE_DOCUMENTS = ['remove', 'null', 'constant', 'template', 'json'];

function pathMistakes(path: string, rule: NamedRule | 'remove'): string[] {
  const steps = parsePath(path);
  if (!steps) return [`"${path}" is not a path. Write it like $.a.b, $.list[*].c, $.list[0], $..token or $["a b"].`];
  const name = rule === 'remove' ? rule : rule.rule;
  if (steps.length === 0 && NOT_FOR_WHOLE_DOCUMENTS.includes(name)) {
    return [`the path $ is the whole value, which cannot take ${name}. Give the column itself such a rule.`];
  }
  return rule === 'remove' ? [] : optionMistakes(rule).map((mistake) => `${path}: ${mistake}`);
}

function jsonMistakes({ paths = {} }: NamedRule): string[] {
  const entries = Object.entries(paths);
  if (entries.length === 0) return ['needs paths: {"rule": "json", "paths": {"$.email": "email"}}.'];
  return entries.flatMap(([path, rule]) => pathMistakes(path, rule));
}

function optionMistakes(rule: NamedRule): string[] {
  const misplaced = OWNERS.find(([option, owners]) => rule[option] !== undefined && !owners.includes(rule.rule));
  if (misplaced) return [`"${misplaced[0]}" belongs to ${misplaced[1].join(' or ')}, not ${rule.rule}.`];
  if (rule.rule === 'json') return jsonMistakes(rule);
  if (rule.rule === 'constant' && rule.value === undefined)
    return ['needs a value: {"rule": "constant", "value": "x"}.'];
  if (rule.rule !== 'template') return [];
  // Without quotes, YAML reads {id} as an object.
  if (typeof rule.value !== 'string') return ['needs text in quotes: {"rule": "template", "value": "user{id}"}.'];
  const mistake = templateMistake(rule.value);
  return mistake ? [mistake] : [];
}

function listMistakes(rule: MaskRule): string[] {
  const rules = singleRulesOf(rule);
  if (rules.slice(0, -1).some((single) => whereOf(single) === undefined)) {
    return ['a rule without "where" takes every row that is left, so it must be the last of its list.'];
  }
  if (rules.some(whereOf) && rules.every((single) => single.rule === 'keep')) {
    return [
      '"keep" with a "where" masks no row. Follow it with a rule for the others: [{"rule": "keep", "where": …}, "hash"].',
    ];
  }
  return [];
}

/** Returns the mistakes that a rule has whichever column it is for. */
export function ruleMistakes(rule: MaskRule): string[] {
  const ofOptions = singleRulesOf(rule).flatMap((single) => (single.rule === 'function' ? [] : optionMistakes(single)));
  return [...ofOptions, ...listMistakes(rule)];
}
