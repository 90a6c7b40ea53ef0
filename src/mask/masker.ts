import { DataError } from '../model/errors.js';
import type { Column } from '../model/schema.js';
import { RawText, type Row, textOf, type Value } from '../model/values.js';

/** Maskers are never called for NULL. */
export type Present = NonNullable<Value>;

/** This is the unmasked row that a value comes from. */
export interface RealRow {
  columns: readonly Column[];
  values: Row;
  /** This is the row as far as it has been masked, which includes all that the value's template reads. */
  masked: Row;
}

/** These are the other columns that a rule reads, under the names that it gives them. */
export type InputColumns = ReadonlyMap<string, Column>;

/** Returns the column that a rule names, and its position in the row. */
export function inputOf(name: string, inputs: InputColumns, row: RealRow): { column: Column; position: number } {
  const column = inputs.get(name);
  const position = column ? row.columns.indexOf(column) : -1;
  if (!column || position < 0) throw new Error(`The rows lack the column ${name}`);
  return { column, position };
}

/** A masker returns a value's replacement, in the same engine's form. */
export type Masker = (value: Present, column: Column, row: RealRow) => Value;

/** This error says why one value could not be masked. The message never holds the value. */
export class Unmaskable extends DataError {}

/** Returns a value as the rules see it, which is the same text on every engine. */
export function clearText(value: Present, { type }: Column): string {
  if (typeof value === 'string') return type.kind === 'text' && type.padded ? withoutPadding(value) : value;
  // Unlike UTF-8, Latin-1 reads any bytes and keeps them apart.
  if (value instanceof RawText) return value.bytes.toString('latin1');
  return value instanceof Buffer ? value.toString('latin1') : textOf(value);
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/** Returns the text as a number, if it is one and the source gave a number in its place. */
export function inFormOf(original: Present, text: string): Present {
  if (typeof original === 'bigint' && /^(0|-?[1-9]\d*)$/.test(text)) {
    const integer = BigInt(text);
    return BigInt.asIntN(64, integer) === integer ? integer : text;
  }
  const wasNumber = typeof original === 'number' || typeof original === 'bigint';
  return wasNumber && /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?$/.test(text) ? Number(text) : text;
}

/** Returns a copy to keep, since a string cut from a batch keeps the whole batch alive. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
