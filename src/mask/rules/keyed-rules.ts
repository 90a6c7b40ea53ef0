import type { MASK_RULES } from '../../model/job.js';
import type { Column, ValueType } from '../../model/schema.js';
import type { MaskKey } from '../keyed/mask-key.js';
import type { Permuter } from '../keyed/permuter.js';
import { type Shape, scalarType } from './column-limits.js';
import { dateShifts } from './date-shift.js';
import { creditCard, hashBytes, hashText, ip, phone, uuid } from './identifiers.js';
import { permuteNumber } from './permute-number.js';
import { scramble, shuffle } from './scramble.js';
import { emailRoom, emails, PHRASES, phraseRoom, phrases } from './stand-ins.js';
import type { Words } from './words.js';

const DEFAULT_DAYS = 30;

export interface RuleTools {
  key: MaskKey;
  permuter: Permuter;
  shape: Shape;
  days?: number;
  words(): Promise<Words>;
}

type Change = (text: string) => string;

/** A rule that derives its output from the value and the secret. */
export interface KeyedRule {
  suits(column: Column): boolean;
  /** The fewest characters it needs. */
  room?(unique: boolean): number;
  /** It may give two values one output. */
  merges?: boolean;
  text(tools: RuleTools): Change | Promise<Change>;
  bytes?(bytes: Buffer, tools: RuleTools): Buffer;
}

function textOr(...kinds: ValueType['kind'][]): KeyedRule['suits'] {
  return (column) => ['text', 'any', ...kinds].includes(scalarType(column).kind);
}

function phraseRule(name: keyof typeof PHRASES): KeyedRule {
  return {
    suits: textOr(),
    room: phraseRoom,
    text: async ({ key, words, shape }) => phrases(PHRASES[name], key, await words(), shape),
  };
}

export const KEYED_RULES: Record<Exclude<(typeof MASK_RULES)[number], 'constant' | 'null' | 'keep'>, KeyedRule> = {
  email: { suits: textOr(), room: emailRoom, text: async ({ key, words, shape }) => emails(key, await words(), shape) },
  name: phraseRule('name'),
  first_name: phraseRule('first_name'),
  last_name: phraseRule('last_name'),
  address: phraseRule('address'),
  city: phraseRule('city'),
  company: phraseRule('company'),
  text: phraseRule('text'),
  phone: {
    suits: textOr(),
    room: () => 7,
    text: (tools) => (text) => phone(text, tools.key, tools.permuter, tools.shape),
  },
  ip: {
    suits: (column) => textOr()(column) || /\b_?(inet[46]?|cidr)\b/i.test(column.baseType ?? column.declared),
    room: () => 15,
    text: (tools) => (text) => ip(text, tools.key, tools.permuter, tools.shape),
  },
  uuid: { suits: textOr('uuid'), room: () => 36, text: (tools) => (text) => uuid(text, tools.key, tools.shape) },
  credit_card: {
    suits: textOr(),
    room: () => 16,
    text: (tools) => (text) => creditCard(text, tools.key, tools.permuter),
  },
  hash: {
    suits: textOr('integer', 'decimal', 'uuid', 'bytes'),
    text: (tools) => (text) => hashText(text, tools.key, tools.permuter, tools.shape),
    bytes: (bytes, { key, permuter }) => hashBytes(bytes, key, permuter),
  },
  scramble: {
    suits: textOr('integer', 'decimal'),
    text: (tools) => (text) =>
      (tools.shape.numeric ? permuteNumber(text, true, tools.permuter) : undefined) ?? scramble(text, tools.permuter),
  },
  shuffle: { suits: textOr(), merges: true, text: (tools) => (text) => shuffle(text, tools.key) },
  date_shift: {
    suits: textOr('date', 'timestamp'),
    room: () => 10,
    text: ({ days = DEFAULT_DAYS, key, shape }) => dateShifts(days, key, shape),
  },
};
