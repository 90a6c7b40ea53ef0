import type { MaskRuleName } from '../../model/job.js';
import type { Column, ValueType } from '../../model/schema.js';
import { scalarType } from './column-limits.js';
import { dateShifts } from './date-shift.js';
import { creditCard, hashBytes, hashText, ip, phone, uuid } from './identifiers.js';
import { redact } from './redact.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import { scrambleValue, shuffle } from './scramble.js';
import { emailMinLength, emails, PHRASES, phraseMinLength, phrases } from './stand-ins.js';

export type KeyedRuleName = Exclude<MaskRuleName, 'json' | 'template' | 'constant' | 'null' | 'keep'>;

/** A keyed rule derives its output from the value and `mask_secret`. */
export interface KeyedRule {
  /** Tells whether the rule can mask a column of this type. */
  suits(column: Column): boolean;
  /** Returns the fewest characters that a column must hold. */
  minLength?(unique: boolean): number;
  /** The rule may give two values one output, so a unique column cannot take it. */
  merges?: boolean;
  /** In a unique column, a value's stand-in may well be the real value of another row. */
  permutes?: boolean;
  /** Prepares the rule for one group of linked columns. */
  text(tools: RuleTools): MaskText | Promise<MaskText>;
  /** Masks a value of bytes, if the rule suits them. */
  bytes?(bytes: Buffer, tools: RuleTools): Buffer;
}

function textOr(...kinds: ValueType['kind'][]): KeyedRule['suits'] {
  return (column) => ['text', 'any', 'bytes', ...kinds].includes(scalarType(column).kind);
}

function phraseRule(name: keyof typeof PHRASES): KeyedRule {
  return {
    suits: textOr(),
    minLength: phraseMinLength,
    text: (tools) => phrases(PHRASES[name], tools),
  };
}

/** To add a rule, add its name to MASK_RULES. The compiler then asks for its entry here. */
export const KEYED_RULES: Record<KeyedRuleName, KeyedRule> = {
  email: { suits: textOr(), minLength: emailMinLength, text: emails },
  name: phraseRule('name'),
  first_name: phraseRule('first_name'),
  last_name: phraseRule('last_name'),
  address: phraseRule('address'),
  city: phraseRule('city'),
  company: phraseRule('company'),
  text: phraseRule('text'),
  phone: {
    suits: textOr(),
    minLength: () => 7,
    permutes: true,
    text: (tools) => (text) => phone(text, tools),
  },
  ip: {
    suits: (column) => textOr()(column) || /\b_?(inet[46]?|cidr)\b/i.test(column.baseType ?? column.declared),
    minLength: () => 15,
    permutes: true,
    text: (tools) => (text) => ip(text, tools),
  },
  uuid: { suits: textOr('uuid'), minLength: () => 36, text: (tools) => (text) => uuid(text, tools) },
  credit_card: {
    suits: textOr(),
    minLength: () => 16,
    permutes: true,
    text: (tools) => (text) => creditCard(text, tools),
  },
  hash: {
    suits: textOr('integer', 'decimal', 'uuid'),
    permutes: true,
    text: (tools) => (text) => hashText(text, tools),
    bytes: hashBytes,
  },
  scramble: {
    suits: textOr('integer', 'decimal'),
    permutes: true,
    text: (tools) => (text) => scrambleValue(text, tools),
  },
  shuffle: { suits: textOr(), merges: true, text: (tools) => (text) => shuffle(text, tools.key) },
  date_shift: {
    suits: textOr('date', 'timestamp'),
    minLength: () => 10,
    permutes: true,
    text: dateShifts,
  },
  redact: { suits: textOr('json'), text: redact },
};
