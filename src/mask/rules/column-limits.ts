import type { Column, ValueType } from '../../model/schema.js';

/** What a rule's output must fit: the narrowest of some joined columns. */
export interface Shape {
  /** In characters. */
  room: number;
  /** Different values must stay different. */
  unique: boolean;
  /** Some column holds numbers, so text that spells one is treated as one. */
  numeric: boolean;
  /** Some column has room for one digit only before the point. */
  oneDigit: boolean;
  /** Some column is of a UUID type, to which letter case means nothing. */
  uuid: boolean;
  /** Some column holds only times from 1970 to 2038. */
  epoch32: boolean;
}

/** The type that a rule works on: for an array, that of its elements. */
export function scalarType({ type }: Column): ValueType {
  return type.kind === 'array' && type.delimiter === ',' ? type.element : type;
}

/** A length that is declared and not enforced counts too, so that like columns get like values on every engine. */
export function roomOf(column: Column): number {
  const type = scalarType(column);
  if (type.kind !== 'text') return Number.POSITIVE_INFINITY;
  const declared = /char\w*(?: varying)?\s*\(\s*(\d+)\s*\)/i.exec(column.declared)?.[1];
  return type.length ?? type.bytes ?? Number(declared ?? Number.POSITIVE_INFINITY);
}

function holdsOneDigit(type: ValueType): boolean {
  return type.kind === 'decimal' && type.precision !== undefined && type.precision - (type.scale ?? 0) < 2;
}

export function shapeOf(columns: readonly Column[], unique: boolean): Shape {
  const types = columns.map(scalarType);
  const room = Math.min(...columns.map(roomOf));
  return {
    room,
    unique,
    numeric: types.some(({ kind }) => kind === 'integer' || kind === 'decimal' || kind === 'any'),
    oneDigit: room < 2 || types.some(holdsOneDigit),
    uuid: types.some(({ kind }) => kind === 'uuid'),
    epoch32: types.some((type) => type.kind === 'timestamp' && type.epoch32),
  };
}
