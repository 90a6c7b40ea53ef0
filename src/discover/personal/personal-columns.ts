import type { MASK_RULES } from '../../model/job.js';
import type { Column, Table, ValueType } from '../../model/schema.js';
import { wordsOf } from '../../util/english.js';

export type RuleName = (typeof MASK_RULES)[number];

export interface PersonalColumn {
  table: Table;
  column: Column;
  /** This is the mask that suits it best. */
  rule: RuleName;
}

/** A pattern describes one sort of personal column. */
interface ColumnPattern {
  /** This is tested on the column's name in snake case. */
  name: RegExp;
  rule: RuleName;
  /** The column's type must be of one of these kinds. The default is text. */
  kinds?: ValueType['kind'][];
  /** Such a column is personal only in a table that is about people. */
  onlyAboutPeople?: boolean;
}

const PERSON = 'user|customer|client|member|employee|staff|person|patient|student|contact|guest|subscriber|recipient';
const PEOPLE = new RegExp(`(^|_)(people|(${PERSON})s?)$`);

const endsIn = (words: string): RegExp => new RegExp(`(^|_)(${words})(_?\\d)?$`);

/** The first pattern that fits wins, so `ip_address` is no street. */
const PATTERNS: ColumnPattern[] = [
  { name: endsIn('e_?mails?(_address)?|mail'), rule: 'email' },
  { name: endsIn('ip(v[46])?(_addr(ess)?)?|remote_addr'), rule: 'ip', kinds: ['text', 'other'] },
  { name: endsIn('(first|given|middle|fore)_?name'), rule: 'first_name' },
  { name: endsIn('(last|family|maiden|sur)_?name'), rule: 'last_name' },
  { name: endsIn('user_?name|nick_?name|login|mac_address'), rule: 'scramble' },
  { name: endsIn(`(${PERSON}|holder|billing|shipping)_name|^(full|real|legal)_?name`), rule: 'name' },
  { name: /^(display_)?name$/, rule: 'name', onlyAboutPeople: true },
  { name: endsIn('((tele|cell)?phone|mobile|fax|tel)(_?(number|no))?'), rule: 'phone' },
  { name: endsIn('address(_?line)?|street(_name)?'), rule: 'address' },
  { name: endsIn('city|town'), rule: 'city', onlyAboutPeople: true },
  { name: endsIn('post(al)?_?code|zip(_?code)?'), rule: 'scramble', onlyAboutPeople: true },
  { name: endsIn('credit_?card|(card|cc)_?(number|no)'), rule: 'credit_card' },
  {
    name: endsIn('ssn|iban|(social_security|passport|drivers?_licen[cs]e)(_(number|no))?|(tax|national)_(id|number)'),
    rule: 'scramble',
  },
  {
    name: endsIn('birth_?(date|day)|dob|date_of_birth|born(_on|_at)?'),
    rule: 'date_shift',
    kinds: ['date', 'timestamp'],
  },
  {
    name: endsIn('(password|passwd)(_(hash|digest|salt))?|secret|token|api_?key'),
    rule: 'hash',
    kinds: ['text', 'bytes'],
  },
  { name: endsIn('picture|photo|avatar'), rule: 'null', kinds: ['bytes'], onlyAboutPeople: true },
];

export const snakeCase = (name: string): string => wordsOf(name).join('_');

function patternOf({ name, type, generated }: Column): ColumnPattern | undefined {
  if (generated !== undefined) return undefined;
  const words = snakeCase(name);
  const pattern = PATTERNS.find((candidate) => candidate.name.test(words));
  const kinds = pattern?.kinds ?? ['text'];
  return type.kind === 'any' || kinds.includes(type.kind) ? pattern : undefined;
}

/** Returns the columns whose names and types suggest personal data or a secret. No value is read. */
export function personalColumns(table: Table): PersonalColumn[] {
  const patterns = table.columns.map(patternOf);
  const hasSureMatch = patterns.some((pattern) => pattern && !pattern.onlyAboutPeople);
  const isAboutPeople = hasSureMatch || PEOPLE.test(snakeCase(table.name));
  if (!isAboutPeople) return [];
  const personal: PersonalColumn[] = [];
  for (const [at, pattern] of patterns.entries()) {
    if (pattern) personal.push({ table, column: table.columns[at], rule: pattern.rule });
  }
  return personal;
}
