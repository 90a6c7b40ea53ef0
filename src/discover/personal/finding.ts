import type { ValueKind } from '../../mask/finders/index.js';
import type { MaskRuleName } from '../../model/job.js';
import type { Column } from '../../model/schema.js';

/** These are the sorts of personal data. `free_text` is what people type, in which the sample shows nothing personal. */
export type PersonalKind =
  | ValueKind
  | 'password'
  | 'token'
  | 'first_name'
  | 'last_name'
  | 'name'
  | 'username'
  | 'company'
  | 'address'
  | 'city'
  | 'postcode'
  | 'location'
  | 'birth_date'
  | 'id_number'
  | 'photo'
  | 'biography'
  | 'free_text';

/** A field is a column, a member of JSON documents, or one key's values in a table of keys and values. */
export interface Field {
  name: string;
  /** These are its sampled values as text, without the empty ones. */
  texts: string[];
}

/**
 * A finding says what a field holds and where. Where it holds several kinds, `kind` is the one that is hardest to mask.
 * `examples` are real values, whose form bears on the choice of a rule. They are never printed.
 */
export type Finding =
  /** Each value is of the kind. */
  | { place: 'whole'; kind: PersonalKind; examples?: string[] }
  /** Values of the kind lie inside longer text. If that has a format, `empty` is a document in it that holds nothing. */
  | { place: 'text'; kind: PersonalKind; examples?: string[]; empty?: string }
  /** The column is a search vector. */
  | { place: 'vector'; kind: PersonalKind }
  /** The values are JSON documents. */
  | { place: 'json'; kind: PersonalKind; members: MemberFinding[] }
  /** The column holds the values of a table of keys and values. */
  | { place: 'keys'; kind: PersonalKind; keyColumn: Column; keys: KeyFinding[] };

export type FindingIn<Place extends Finding['place']> = Extract<Finding, { place: Place }>;

export interface MemberFinding {
  /** The path is written as the rule `json` takes it. */
  path: string;
  finding: Finding;
}

export interface KeyFinding {
  /** A `%` stands for each part of the key that looks like data. */
  key: string;
  finding: Finding;
}

const RULES: Record<PersonalKind, MaskRuleName> = {
  email: 'email',
  phone: 'phone',
  card: 'credit_card',
  iban: 'scramble',
  ip: 'ip',
  password: 'hash',
  token: 'hash',
  first_name: 'first_name',
  last_name: 'last_name',
  name: 'name',
  username: 'scramble',
  company: 'company',
  address: 'address',
  city: 'city',
  postcode: 'scramble',
  location: 'null',
  birth_date: 'date_shift',
  id_number: 'scramble',
  photo: 'null',
  biography: 'text',
  free_text: 'redact',
};

const REDACTED: PersonalKind[] = ['email', 'phone', 'card', 'iban', 'ip', 'free_text'];

/** Tells whether `redact` is the rule for this kind inside text. */
export const isRedacted = (kind: PersonalKind): boolean => REDACTED.includes(kind);

/** Tells whether `redact` alone deals with a finding. */
export function needsOnlyRedact(finding: Finding): boolean {
  if (finding.place === 'json') return finding.members.every((member) => needsOnlyRedact(member.finding));
  if (finding.place === 'keys') return finding.keys.every((key) => needsOnlyRedact(key.finding));
  return finding.place === 'text' && isRedacted(finding.kind);
}

/** Returns the kind that stands for several findings. */
export function hardestKind(findings: Finding[]): PersonalKind {
  const kinds = findings.map(({ kind }) => kind);
  return kinds.find((kind) => !isRedacted(kind)) ?? kinds.find((kind) => kind !== 'free_text') ?? 'free_text';
}

/** Names the rule that suits a finding best, whatever its column's limits are. */
export function ruleFor(finding: Finding): MaskRuleName {
  if (needsOnlyRedact(finding)) return 'redact';
  switch (finding.place) {
    case 'whole':
      return RULES[finding.kind];
    case 'text':
      return 'text';
    case 'vector':
      return 'constant';
    case 'json':
      return 'json';
    case 'keys':
      return RULES[finding.kind];
  }
}
