import type { Column, ValueType } from '../model/schema.js';
import { textOf, type Value } from '../model/values.js';
import { rewriteArray } from './array-text.js';
import { parseBigJson } from './big-json.js';

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;
const TIMESTAMP = /^(\d{4,}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(\.\d+)?(\+00)?$/;
const BEFORE_CHRIST = /^(\d+)(-.*) BC$/;

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Returns a number's digits without an exponent. */
export function plainDigits(text: string): string {
  const [, sign, whole, fraction = '', exponent] = /^(-?)(\d+)(?:\.(\d*))?e([-+]?\d{1,4})$/i.exec(text) ?? [];
  if (exponent === undefined) return text;
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(0, 1 - point)) + whole + fraction).padEnd(point, '0');
  const at = Math.max(point, 1);
  return sign + digits.slice(0, at) + (at < digits.length ? `.${digits.slice(at)}` : '');
}

/** Tells whether the double that the text reads as prints as the same number again. */
export function survivesAsDouble(text: string): boolean {
  const tidy = (digits: string): string =>
    plainDigits(digits)
      .replace(/(\.\d*?)0+$/, '$1')
      .replace(/\.$/, '');
  return tidy(String(Number(text))) === tidy(text);
}

/**
 * Returns what holds a JSON number exactly: a 64-bit integer, a double, or a decimal of 65 digits with 30 after the point.
 * Returns undefined if none of them does.
 */
export function jsonNumberKind(text: string): 'integer' | 'double' | 'decimal' | undefined {
  if (/^-?\d+$/.test(text) && BigInt(text) >= -(2n ** 63n) && BigInt(text) < 2n ** 64n) return 'integer';
  const isDecimal = /^-?\d+(\.\d{1,30})?$/.test(text) && text.replace(/\D/g, '').length <= 65;
  if (isDecimal && /\.\d+0$/.test(text)) return 'decimal';
  if (Number(text) === 0 ? !/^[^eE]*[1-9]/.test(text) : survivesAsDouble(text)) return 'double';
  return isDecimal ? 'decimal' : undefined;
}

/** Drops the trailing zeros of a fraction such as `.250`, and its point if nothing else is left. */
export const trimFraction = (fraction = ''): string => fraction.replace(/\.?0*$/, '');

/** Returns a date or time in ISO 8601, or as it is where that standard cannot express it. */
function isoTime(text: string, type: ValueType): string {
  const [, year, rest] = text.endsWith('C') ? (BEFORE_CHRIST.exec(text) ?? []) : [];
  if (year) return `${year === '0001' ? '' : '-'}${isoTime(String(Number(year) - 1).padStart(4, '0') + rest, type)}`;
  if (type.kind === 'time') return text.replace(/\.\d+$/, trimFraction);
  const [, date, time, fraction] = TIMESTAMP.exec(text) ?? [];
  return date ? `${date}T${time}${trimFraction(fraction)}${type.kind === 'timestamp' && type.zoned ? 'Z' : ''}` : text;
}

/** Returns PostgreSQL's array text as nested JSON arrays. */
function arrayJson(text: string, { element, delimiter }: Extract<ValueType, { kind: 'array' }>): string {
  return rewriteArray(text, delimiter, {
    element(item) {
      const isBytes = item !== null && element.kind === 'bytes';
      return jsonOf(isBytes ? Buffer.from(item.slice(2), 'hex') : item, element);
    },
    punctuation(token) {
      if (token === delimiter) return ',';
      return token === '{' ? '[' : ']';
    },
  });
}

/** Returns a value as JSON text, with all its digits. One that is not what its column declares is written as what it is. */
export function jsonOf(value: Value, type: ValueType): string {
  if (value === null) return 'null';
  if (value instanceof Buffer) return `"${value.toString('base64')}"`;
  const text = textOf(value);
  switch (type.kind) {
    case 'decimal':
      return JSON.stringify(typeof value === 'number' ? plainDigits(text) : text);
    case 'boolean':
      if (value === 't' || value === 1n) return 'true';
      if (value === 'f' || value === 0n) return 'false';
      break;
    case 'integer':
    case 'float':
      // MySQL prints the year zero 0000.
      if (text === '0000') return '0';
      return NUMBER.test(text) ? text : JSON.stringify(text);
    case 'json':
      if (!type.verbatim || isJson(text)) return text;
      break;
    case 'array':
      // JSON has no place for bounds such as [0:2], so such an array stays text.
      if (text[0] === '{') return arrayJson(text, type);
      break;
    case 'date':
    case 'time':
    case 'timestamp':
      if (typeof value === 'string') return JSON.stringify(isoTime(value, type));
  }
  return typeof value !== 'string' && NUMBER.test(text) ? text : JSON.stringify(text);
}

/** Works as `jsonOf`, but returns a JavaScript value. An integer past 2^53 is a bigint, inside JSON too. */
export function plainValueOf(value: Value, { type }: Pick<Column, 'type'>): unknown {
  const json = jsonOf(value, type);
  return type.kind === 'float' ? JSON.parse(json) : parseBigJson(json);
}
