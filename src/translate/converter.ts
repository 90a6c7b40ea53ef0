import { isJson, jsonOf, survivesAsDouble } from '../codec/json.js';
import type { Engine } from '../model/engine.js';
import type { Column, ValueType } from '../model/schema.js';
import { RawText, textOf, type Value } from '../model/values.js';
import { decimalFitter, floatFitter, integerFitter, longNumberIn } from './fitters/number-fitters.js';
import { momentFitter, timeFitter } from './fitters/time-fitters.js';
import { type Convert, Misfit, rawTextMisfit } from './misfit.js';

type Fit = (text: string) => string | Misfit;

/** A column with its engine. */
export interface Place {
  column: Column;
  engine: Engine;
}

const UUID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32})$/i;
const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const LOOKS_NUMERIC = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;
const NUMERIC_KINDS = ['integer', 'decimal', 'float'];

function textFitter(type: Extract<ValueType, { kind: 'text' }>, from: ValueType, { column, engine }: Place): Fit {
  const { length = Number.POSITIVE_INFINITY, bytes = Number.POSITIVE_INFINITY } = type;
  const trims = type.padded && !(from.kind === 'text' && from.padded) && from.kind !== 'uuid';
  const cut = (text: string): string => {
    const short = text.length > length ? [...text].slice(0, length).join('') : text;
    if (short.length * 3 <= bytes || Buffer.byteLength(short) <= bytes) return short;
    return Buffer.from(short)
      .toString('utf8', 0, bytes)
      .replace(/\ufffd$/, '');
  };
  return (text) => {
    if (!engine.limits.nulInText && text.includes('\0')) {
      return new Misfit(
        `holds a NUL character, which ${engine.title} does not allow in text`,
        cut(text.replaceAll('\0', '')),
      );
    }
    if (trims && text.endsWith(' ')) {
      return new Misfit(`ends in spaces, which ${column.declared} drops`, cut(text.trimEnd()));
    }
    const kept = cut(text);
    return kept === text ? text : new Misfit(`is longer than ${column.declared} allows`, kept);
  };
}

function fitterFor(from: ValueType, to: Place): Fit {
  const { type, declared } = to.column;
  const { limits } = to.engine;
  const unless =
    (fits: (text: string) => boolean, reason: string): Fit =>
    (text) =>
      fits(text) ? text : new Misfit(reason);
  // SQLite keeps any text, so dates of every kind pass, less the zone that they all share.
  if (limits.dynamicTypes && ['date', 'time', 'timestamp'].includes(type.kind)) {
    return (text) => text.replace(/\+00$/, '');
  }
  // Django keeps a UUID as 32 hex digits.
  if (from.kind === 'uuid' && type.kind === 'text' && type.length === 32) return (text) => text.replaceAll('-', '');
  if (NUMERIC_KINDS.includes(from.kind) && type.kind === 'other') {
    return unless(() => false, `is a number, not ${declared}`);
  }
  switch (type.kind) {
    case 'integer':
      return integerFitter(type, declared);
    case 'decimal':
      return decimalFitter(type, declared, limits);
    case 'float':
      return floatFitter(type, from, declared, limits);
    case 'boolean': {
      const [no, yes] = limits.dynamicTypes ? ['0', '1'] : ['f', 't'];
      return (text) => {
        if (/^(1|t|true|0|f|false)$/i.test(text)) return /^[1t]/i.test(text) ? yes : no;
        return new Misfit('is neither true nor false', Number(text) ? yes : undefined);
      };
    }
    case 'date':
    case 'timestamp':
      return momentFitter(type, from, declared, limits);
    case 'time':
      return timeFitter(type, declared);
    case 'uuid':
      return unless((text) => UUID.test(text), 'is not a UUID');
    case 'enum':
      return unless((text) => type.labels.includes(text), "is not one of the column's labels");
    case 'bits':
      return unless(
        (text) => /^[01]*$/.test(text) && text.length <= (type.length ?? text.length),
        `does not fit ${declared}`,
      );
    case 'array':
      return unless(() => from.kind === 'array', `is not an array that ${declared} can hold`);
    case 'json':
      return (text) => {
        const checked = from.kind === 'array' || (from.kind === 'json' && !from.verbatim);
        if (!checked && !isJson(text)) return new Misfit('is not valid JSON', JSON.stringify(text));
        const refusesNul = !type.verbatim && !limits.nulInText && /(?<!\\)(\\\\)*\\u0000/.test(text);
        if (refusesNul) return new Misfit(`holds \\u0000, which ${declared} does not allow`);
        const rounded = type.verbatim || limits.longJsonNumbers ? undefined : longNumberIn(text);
        return rounded ? new Misfit(`holds ${rounded}, which has more digits than ${declared} keeps`, text) : text;
      };
    default:
      return textFitter(type.kind === 'text' ? type : { kind: 'text' }, from, to);
  }
}

/** A source value as the text that the fitters read. */
function readerFor(from: ValueType, to: ValueType): (value: NonNullable<Value>) => string {
  if (from.kind === 'boolean') return (value) => (value === 't' ? '1' : value === 'f' ? '0' : textOf(value));
  if (from.kind === 'array' && to.kind !== 'array' && to.kind !== 'other') return (value) => jsonOf(value, from);
  if (from.kind === 'bits' && NUMERIC_KINDS.includes(to.kind)) return (value) => BigInt(`0b0${value}`).toString();
  return textOf;
}

/** Text that a SQLite column would store as another number, or as a number where it was text. */
function coercionMisfit(value: NonNullable<Value>, from: ValueType, { declared }: Column): Misfit | undefined {
  if (typeof value !== 'string' || !LOOKS_NUMERIC.test(value)) return undefined;
  const isInt64 = /^-?[1-9]\d{0,18}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value);
  const same =
    isInt64 || (NUMERIC_KINDS.includes(from.kind) ? survivesAsDouble(value) : String(Number(value)) === value);
  return same ? undefined : new Misfit(`would be stored as another number in a ${declared} column`, value);
}

/** SQLite stores what it is handed, so numbers are handed over as numbers. */
function binderFor(from: ValueType, { type, coercesNumbers }: Column): (text: string) => NonNullable<Value> {
  const kind = type.kind === 'any' ? from.kind : type.kind;
  if (kind === 'float') return (text) => (Number.isNaN(Number(text)) ? text : Number(text));
  if (kind === 'integer' || kind === 'boolean') {
    return (text) => (text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : text);
  }
  return (text) =>
    kind === 'decimal' && coercesNumbers && text.includes('.') && survivesAsDouble(text) ? Number(text) : text;
}

function bytesConverter(from: ValueType, { type, declared }: Column): Convert {
  const { length = Number.POSITIVE_INFINITY, padded = false } = type.kind === 'bytes' ? type : {};
  return (value) => {
    if (typeof value === 'number' || typeof value === 'bigint') {
      return new Misfit('is a number, not bytes', Buffer.from(textOf(value)));
    }
    if (from.kind === 'uuid' && length === 16) return Buffer.from(value.toString().replaceAll('-', ''), 'hex');
    const bytes = typeof value === 'string' ? Buffer.from(value) : value instanceof RawText ? value.bytes : value;
    if (bytes.length > length) return new Misfit(`is longer than ${declared} allows`, bytes.subarray(0, length));
    return padded && bytes.length < length ? new Misfit(`is shorter than ${declared}, which pads it`, bytes) : bytes;
  };
}

/** Turns one column's values into another's. Nothing where they need no change and no check. */
export function converterFor(source: Place, to: Place): Convert | undefined {
  const from = source.column.type;
  const { column, engine } = to;
  const { type } = column;
  if (source.engine === engine) {
    const alike = source.column.declared === column.declared && source.column.charset === column.charset;
    if (alike && source.column.uncheckedText) return (value) => rawTextMisfit(value) ?? value;
    if (alike || (engine.limits.dynamicTypes && !column.coercesNumbers)) return undefined;
    if (engine.limits.dynamicTypes) return (value) => coercionMisfit(value, from, column) ?? value;
  }
  if (type.kind === 'bytes' || type.kind === 'geometry') return bytesConverter(from, column);
  const read = readerFor(from, type);
  const fit = fitterFor(from, to);
  const bind = engine.limits.dynamicTypes ? binderFor(from, column) : (text: string) => text;
  const readsText = from.kind === 'text' && NUMERIC_KINDS.includes(type.kind);
  return (given) => {
    const value = given instanceof RawText ? (given.unicode ?? given) : given;
    if (typeof value === 'object') {
      if (value instanceof Buffer && engine.limits.dynamicTypes) return value;
      const fitted = fit(value.toString());
      const nearest = fitted instanceof Misfit ? fitted.nearest : bind(fitted);
      return new Misfit(rawTextMisfit(value)?.reason ?? `is bytes, which ${column.declared} cannot hold`, nearest);
    }
    const fitted = fit(read(value));
    if (fitted instanceof Misfit) return new Misfit(fitted.reason, fitted.nearest && bind(textOf(fitted.nearest)));
    const bound = bind(fitted);
    if (readsText && !PLAIN_NUMBER.test(textOf(value))) {
      return new Misfit(`would lose its spelling as ${column.declared}`, bound);
    }
    return (column.coercesNumbers && coercionMisfit(bound, from, column)) || bound;
  };
}
