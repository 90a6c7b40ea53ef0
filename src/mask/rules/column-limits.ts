import type { Repertoire } from '../../model/constraint.js';
import type { Column, ValueType } from '../../model/schema.js';

/** A rule's output must keep within these limits, which are the narrowest among some linked columns. */
export interface ColumnLimits {
  /** The length is counted in characters. */
  maxLength: number;
  /** This is the length in bytes, where a column counts those. */
  maxBytes: number;
  /** Different values must stay different. */
  unique: boolean;
  /** Some column holds numbers, so text that reads as one is treated as one. */
  numeric: boolean;
  /** Some column holds only one digit before the point. */
  oneDigit: boolean;
  /** Some column is of a UUID type, to which letter case means nothing. */
  uuid: boolean;
  /** Some column holds only times from 1970 to 2038. */
  epoch32: boolean;
  /** Some column holds only the positive integers of this range, as MySQL's YEAR does. */
  range?: [least: number, most: number];
  /** Some column's character set has only these characters. */
  repertoire?: Repertoire;
}

/** Returns the type that a rule works on. For an array, it is that of its elements. */
export function scalarType({ type }: Column): ValueType {
  return type.kind === 'array' && type.delimiter === ',' ? type.element : type;
}

/** Returns how many characters a column holds. A declared length counts even if it is not enforced, so that like columns get like values on every engine. */
export function maxLengthOf(column: Column): number {
  const type = scalarType(column);
  if (type.kind !== 'text') return maxBytesOf(type);
  const declared = /char\w*(?: varying)?\s*\(\s*(\d+)\s*\)/i.exec(column.declared)?.[1];
  return type.length ?? type.bytes ?? Number(declared ?? Number.POSITIVE_INFINITY);
}

function maxBytesOf(type: ValueType): number {
  if (type.kind === 'text') return type.bytes ?? Number.POSITIVE_INFINITY;
  return (type.kind === 'bytes' ? type.length : undefined) ?? Number.POSITIVE_INFINITY;
}

function holdsOneDigit(type: ValueType): boolean {
  return type.kind === 'decimal' && type.precision !== undefined && type.precision - (type.scale ?? 0) < 2;
}

export function limitsOf(columns: readonly Column[], unique: boolean): ColumnLimits {
  const types = columns.map(scalarType);
  const maxLength = Math.min(...columns.map(maxLengthOf));
  return {
    maxLength,
    maxBytes: Math.min(...types.map(maxBytesOf)),
    unique,
    numeric: types.some(({ kind }) => kind === 'integer' || kind === 'decimal' || kind === 'any'),
    oneDigit: maxLength < 2 || types.some(holdsOneDigit),
    uuid: types.some(({ kind }) => kind === 'uuid'),
    epoch32: types.some((type) => type.kind === 'timestamp' && type.epoch32),
    range: types.flatMap((type) => (type.kind === 'integer' && type.range ? [type.range] : []))[0],
  };
}
