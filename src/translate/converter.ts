import { jsonOf, survivesAsDouble } from '../codec/json.js';
import type { Engine } from '../model/engine.js';
import type { Column, ValueType } from '../model/schema.js';
import { RawText, textOf, type Value } from '../model/values.js';
import { isNumeric } from './fitters/fitter.js';
import { fitterFor } from './fitters/fitter-for.js';
import { type Convert, Misfit, rawTextMisfit } from './misfit.js';

type Present = NonNullable<Value>;

export interface EngineColumn {
  column: Column;
  engine: Engine;
}

export interface ConvertOptions {
  /** The values are read from SQL literals, not from rows, so they need converting even into an identical column. */
  fromLiteral?: boolean;
}

const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const LOOKS_NUMERIC = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

function isInt64(digits: string): boolean {
  const integer = BigInt(digits);
  return BigInt.asIntN(64, integer) === integer;
}

function booleanDigit(value: Present): string {
  if (value === 't') return '1';
  return value === 'f' ? '0' : textOf(value);
}

/** Returns a function that turns a source value into the text that a fitter reads. */
function readerFor(from: ValueType, to: ValueType): (value: Present) => string {
  if (from.kind === 'boolean') return booleanDigit;
  if (from.kind === 'array' && to.kind !== 'array' && to.kind !== 'other') return (value) => jsonOf(value, from);
  if (from.kind === 'bits' && isNumeric(to)) return (value) => BigInt(`0b0${value}`).toString();
  return textOf;
}

/** Returns a function that turns fitted text into the value to write. SQLite stores what it is handed, so it gets numbers. */
function binderFor(from: ValueType, { column, engine }: EngineColumn): (text: string) => Present {
  if (!engine.limits.dynamicTypes) return (text) => text;
  const kind = column.type.kind === 'any' ? from.kind : column.type.kind;
  if (kind === 'float') return (text) => (Number.isNaN(Number(text)) ? text : Number(text));
  if (kind === 'integer' || kind === 'boolean') {
    return (text) => (text.length < 19 || isInt64(text) ? BigInt(text) : text);
  }
  if (kind === 'decimal' && column.coercesNumbers) {
    return (text) => (text.includes('.') && survivesAsDouble(text) ? Number(text) : text);
  }
  return (text) => text;
}

/** Returns a Misfit for text that a SQLite column would store as another number, or as a number where it was text. */
function coercionMisfit(value: Present, from: ValueType, { declared }: Column): Misfit | undefined {
  if (typeof value !== 'string' || !LOOKS_NUMERIC.test(value)) return undefined;
  if (/^-?[1-9]\d{0,18}$/.test(value) && isInt64(value)) return undefined;
  const survives = isNumeric(from) ? survivesAsDouble(value) : String(Number(value)) === value;
  return survives ? undefined : new Misfit(`would be stored as another number in a ${declared} column`, value);
}

function bytesOf(value: string | Buffer | RawText): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  return value instanceof RawText ? value.bytes : value;
}

/** Returns the converter into a column of bytes or geometry. */
function bytesConverter(from: ValueType, { type, declared }: Column): Convert {
  const { length = Number.POSITIVE_INFINITY, padded = false } = type.kind === 'bytes' ? type : {};
  return (value) => {
    if (typeof value === 'number' || typeof value === 'bigint') {
      return new Misfit('is a number, not bytes', Buffer.from(textOf(value)));
    }
    if (from.kind === 'uuid' && length === 16) return Buffer.from(value.toString().replaceAll('-', ''), 'hex');
    const bytes = bytesOf(value);
    if (bytes.length > length) return new Misfit(`is longer than ${declared} allows`, bytes.subarray(0, length));
    if (padded && bytes.length < length) return new Misfit(`is shorter than ${declared}, which pads it`, bytes);
    return bytes;
  };
}

/** Returns the converter into any other column. It reads a value as text, fits that text, and binds the result. */
function textConverter(from: ValueType, target: EngineColumn): Convert {
  const { column, engine } = target;
  const { type, declared } = column;
  const read = readerFor(from, type);
  const fit = fitterFor(type, { from, declared, engineTitle: engine.title, limits: engine.limits });
  const bind = binderFor(from, target);
  const parsesNumbers = from.kind === 'text' && isNumeric(type);

  const convertBytes = (value: Buffer | RawText): Present | Misfit => {
    if (value instanceof Buffer && engine.limits.dynamicTypes) return value;
    const fitted = fit(value.toString());
    const nearest = fitted instanceof Misfit ? fitted.nearest : bind(fitted);
    return new Misfit(rawTextMisfit(value)?.reason ?? `is bytes, which ${declared} cannot hold`, nearest);
  };
  return (given) => {
    const value = given instanceof RawText ? (given.unicode ?? given) : given;
    if (typeof value === 'object') return convertBytes(value);
    const fitted = fit(read(value));
    if (fitted instanceof Misfit) return new Misfit(fitted.reason, fitted.nearest && bind(textOf(fitted.nearest)));
    const bound = bind(fitted);
    if (parsesNumbers && !PLAIN_NUMBER.test(textOf(value))) {
      return new Misfit(`would lose its spelling as ${declared}`, bound);
    }
    if (!column.coercesNumbers) return bound;
    return coercionMisfit(bound, from, column) ?? bound;
  };
}

/** Returns the converter from one column to another, or undefined if the values need no change and no check. */
export function converterFor(
  source: EngineColumn,
  target: EngineColumn,
  { fromLiteral = false }: ConvertOptions = {},
): Convert | undefined {
  const from = source.column.type;
  const { column, engine } = target;
  if (source.engine === engine && !fromLiteral) {
    const isSameType = source.column.declared === column.declared && source.column.charset === column.charset;
    if (isSameType) return source.column.uncheckedText ? (value) => rawTextMisfit(value) ?? value : undefined;
    if (engine.limits.dynamicTypes) {
      return column.coercesNumbers ? (value) => coercionMisfit(value, from, column) ?? value : undefined;
    }
  }
  const holdsBytes = column.type.kind === 'bytes' || column.type.kind === 'geometry';
  return holdsBytes ? bytesConverter(from, column) : textConverter(from, target);
}
