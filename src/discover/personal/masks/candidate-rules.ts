import { scalarType } from '../../../mask/rules/column-limits.js';
import type { Quoter } from '../../../model/engine.js';
import type { WrittenNamedRule, WrittenPaths, WrittenRule } from '../../../model/mask-rule.js';
import type { Column } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import type { Sample } from '../../samples.js';
import {
  type Finding,
  type FindingIn,
  type KeyFinding,
  needsOnlyRedact,
  type PersonalKind,
  ruleFor,
} from '../finding.js';
import { typeNameOf } from '../judge-table.js';
import { shareOf } from '../values/shares.js';

interface Surroundings {
  quoter: Quoter;
  /** This is the sample of the column's table. */
  sample: Sample;
}

type RuleObject = Exclude<WrittenNamedRule, string | null>;

const constant = (value: RuleObject['value']): RuleObject => ({ rule: 'constant', value });
const inFull = (rule: WrittenNamedRule): RuleObject => (typeof rule === 'string' || rule === null ? { rule } : rule);

/** This has the form of a bcrypt hash, which a check may ask for, and no password has it. */
const LOCKED_PASSWORD = `$2b$10$${'.'.repeat(53)}`;

const ORIGIN = 'POINT(0 0)';

/** These are tried after a kind's own rule, where the column's type or checks refuse that. */
const SECOND_CHOICES: Partial<Record<PersonalKind, WrittenNamedRule[]>> = {
  phone: [{ rule: 'phone', keep_format: true }, 'scramble', constant(0)],
  password: ['scramble', constant(LOCKED_PASSWORD)],
  location: [constant(0), constant(ORIGIN)],
  photo: [constant('')],
};

const LAST_RESORTS: WrittenNamedRule[] = ['scramble', 'hash', 'null', constant('')];

/** Only its own engine can tell whether a value fits one of these types, so no other constant is tried on them. */
const BLANKS: [type: RegExp, value: string][] = [
  [/\b(tsvector|hstore)$/, ''],
  [/\bxml$/, '<masked/>'],
  [/\bmacaddr8?$/, '02:00:00:00:00:00'],
  [/\bpoint$/, '(0,0)'],
  [/\b(geometry|geography)(\((Point|Geometry)(,\d+)?\))?$/, ORIGIN],
];

/** `date_shift` stops a run at text that is no date, so text that was not all seen gets one fixed day, written as its own days are. */
function fixedDay([example = '1980-01-01']: string[]): WrittenNamedRule {
  const dayFirst = /^\d\d?([./-])\d\d?\1\d{4}/.exec(example);
  if (dayFirst) return constant(['01', '01', '1980'].join(dayFirst[1]));
  return /^\d{4}-/.test(example) ? constant('1980-01-01') : 'scramble';
}

/** Replaces a text that `redact` cannot clean, with one that the application can still read. */
function replacement(examples: string[]): WrittenNamedRule {
  if (shareOf(examples, (text) => /<\S+@\S+>$/.test(text)) >= 0.8) return 'email';
  if (examples.length === 0 || examples.some((text) => text.includes(' '))) return 'text';
  return examples.every((text) => /^https?:/.test(text)) ? constant('https://example.com/') : 'scramble';
}

function pathsOf({ members }: FindingIn<'json'>): WrittenPaths {
  const named = members.filter(({ finding }) => !needsOnlyRedact(finding));
  const paths = Object.fromEntries(named.map(({ path, finding }) => [path, ruleForText(finding)]));
  // This path also takes the members that the sample lacks, and any value that is no JSON.
  return { ...paths, $: paths.$ ?? 'redact' };
}

/** Returns the best rule for a finding in text: in a text column, a member of JSON or one key's values. */
function ruleForText(finding: Finding): WrittenNamedRule {
  if (needsOnlyRedact(finding)) return 'redact';
  if (finding.place === 'json') return { rule: 'json', paths: pathsOf(finding) };
  if (finding.place === 'vector' || finding.place === 'keys') return ruleFor(finding);
  const { place, kind, examples = [] } = finding;
  if (place === 'text') return finding.empty === undefined ? replacement(examples) : constant(finding.empty);
  if (kind === 'birth_date') return fixedDay(examples);
  return kind === 'biography' ? replacement(examples) : ruleFor(finding);
}

/** A rule for text reaches the strings of a JSON column through a path. */
function forColumn(rule: WrittenNamedRule, { type }: Column): WrittenNamedRule {
  const takesJson = ['json', 'redact', 'null', 'constant'].includes(inFull(rule).rule ?? 'null');
  return type.kind === 'json' && !takesJson ? { rule: 'json', paths: { $: rule } } : rule;
}

function keyCondition(keyColumn: Column, keys: KeyFinding[], quoter: Quoter): string {
  const column = quoter.quote(keyColumn.name);
  // A printable key has no sign that SQL reads in a string.
  const literal = (key: string): string => (keyColumn.type.kind === 'integer' ? key : `'${key}'`);
  const names = keys.map(({ key }) => key).sort();
  const exact = names.filter((key) => !key.includes('%')).map(literal);
  const patterns = names.filter((key) => key.includes('%')).map((key) => `${column} LIKE ${literal(key)}`);
  return [...(exact.length > 0 ? [`${column} IN (${exact.join(', ')})`] : []), ...patterns].join(' OR ');
}

/** Gives each key its rule. `redact` takes the keys that are left, and those that the sample lacks. */
function listFor(
  { keyColumn, keys }: FindingIn<'keys'>,
  quoter: Quoter,
  adapt: (rule: WrittenNamedRule) => WrittenNamedRule,
): WrittenRule {
  const ruleOf = ({ finding }: KeyFinding): RuleObject => inFull(adapt(ruleForText(finding)));
  const named = keys.filter(({ finding }) => !needsOnlyRedact(finding));
  const alike = groupBy(named, (key) => JSON.stringify(ruleOf(key)));
  const rules = [...alike.values()].map((some) => ({
    where: keyCondition(keyColumn, some, quoter),
    ...ruleOf(some[0]),
  }));
  return [...rules, 'redact'];
}

/** No rule for the whole column is among these, as it would wreck the settings under the other keys. */
function listsFor(finding: FindingIn<'keys'>, column: Column, quoter: Quoter): WrittenRule[] {
  const asBest = (rule: WrittenNamedRule) =>
    forColumn(rule === 'null' && !column.nullable ? constant('') : rule, column);
  // A column that is unique, narrow or checked is likeliest to take values of the same shape.
  const asScrambled = (rule: WrittenNamedRule) => (inFull(rule).rule === 'json' ? rule : forColumn('scramble', column));
  return [listFor(finding, quoter, asBest), listFor(finding, quoter, asScrambled)];
}

function rulesFor(column: Column, finding: Finding, { quoter, sample }: Surroundings): WrittenRule[] {
  if (finding.place === 'keys' && !needsOnlyRedact(finding)) return listsFor(finding, column, quoter);
  if (finding.place === 'json' || column.type.kind === 'json') {
    return [forColumn(ruleForText(finding), column), constant(column.type.kind === 'json' ? {} : '{}'), 'hash', 'null'];
  }
  if (finding.place !== 'whole') return [ruleForText(finding), ...LAST_RESORTS];
  const mayShift = finding.kind === 'birth_date' && (sample.whole || ['date', 'timestamp'].includes(column.type.kind));
  const shifts: WrittenNamedRule[] = mayShift ? ['date_shift', { rule: 'date_shift', days: 3 }] : [];
  return [...shifts, ruleForText(finding), ...(SECOND_CHOICES[finding.kind] ?? []), ...LAST_RESORTS];
}

/** Lists the rules that would hide what was found in a column, the best first. */
export function candidateRules(column: Column, finding: Finding, surroundings: Surroundings): WrittenRule[] {
  if (finding.kind === 'free_text') return ['redact'];
  if (scalarType(column).kind !== 'other') return rulesFor(column, finding, surroundings);
  const blanks = BLANKS.filter(([type]) => type.test(typeNameOf(column)));
  return [...(finding.kind === 'ip' ? (['ip'] as const) : []), ...blanks.map(([, value]) => constant(value)), 'null'];
}
