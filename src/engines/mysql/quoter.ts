import type { Quoter } from '../../model/engine.js';
import type { Column } from '../../model/schema.js';
import { RawText, textOf, type Value } from '../../model/values.js';
import { numbersAtRisk } from './json-numbers.js';

const ESCAPES: Record<string, string> = {
  '\0': '\\0',
  '\n': '\\n',
  '\r': '\\r',
  '\x1a': '\\Z',
  "'": "''",
  '\\': '\\\\',
};
const NUMBER = /^-?\d+(\.\d+)?$/;
const LARGE_BYTES = 1 << 20;

/** This sql_mode lets through every value that a table can hold: a key of 0, zero dates, the 31st of February. */
export const LOAD_MODE = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES,NO_ENGINE_SUBSTITUTION';

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** Quotes a string. The result needs a sql_mode without NO_BACKSLASH_ESCAPES. */
export function quoteText(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the client would mangle these
  return `'${text.replace(/[\0\n\r\x1a'\\]/g, (character) => ESCAPES[character])}'`;
}

/** The server reads a FLOAT as a double first, and refuses the short form of the largest one as too big. */
export function floatText(value: NonNullable<Value>, bits: number): string {
  return textOf(bits === 32 ? Math.fround(Number(value)) : Number(value));
}

/**
 * Tells whether a value is the empty string that stands for an invalid ENUM value, which strict mode refuses to store.
 */
export function isEnumError(value: Value, { type }: Column): boolean {
  return value === '' && type.kind === 'enum' && !type.labels.includes('');
}

/** Wraps `sql`, which gives a JSON value as text, so that MySQL stores its numbers exactly. */
export function withExactNumbers(sql: string, value: Value, column?: Column): string {
  const numbers = column ? numbersAtRisk(value, column) : [];
  if (numbers.length === 0) return sql;
  return `JSON_REPLACE(${sql}, ${numbers.map(([path, number]) => `${quoteText(path)}, ${number}`).join(', ')})`;
}

function literal(value: Value, column?: Column): string {
  if (value === null) return 'NULL';
  if (value instanceof RawText) return `x'${value.bytes.toString('hex')}'`;
  if (value instanceof Buffer) {
    // In hex, a large value would pass max_allowed_packet sooner.
    return value.length > LARGE_BYTES ? `FROM_BASE64('${value.toString('base64')}')` : `x'${value.toString('hex')}'`;
  }
  const text = textOf(value);
  const type = column?.type;
  if (type?.kind === 'float' && Number.isFinite(Number(text))) {
    return floatText(text, type.bits).replace(/^[^e]*$/, '$&e0');
  }
  if (type?.kind === 'bits' && /^[01]*$/.test(text)) return `b'${text}'`;
  const numeric = type ? type.kind === 'integer' || type.kind === 'decimal' : typeof value !== 'string';
  return numeric && NUMBER.test(text) ? text : withExactNumbers(quoteText(text), text, column);
}

export const quoter: Quoter = { quote, tableName: ({ name }) => quote(name), literal };

/** MySQL stores an expression with backslash escapes, and then cannot open the table under NO_BACKSLASH_ESCAPES. */
export const expressionQuoter: Quoter = {
  ...quoter,
  literal: (value, column) =>
    typeof value === 'string' && /['\\]/.test(value)
      ? `CONVERT(${literal(Buffer.from(value))} USING utf8mb4)`
      : literal(value, column),
};
