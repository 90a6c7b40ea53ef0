import { isUtf8 } from 'node:buffer';
import { mapArrayElements } from '../../codec/array-text.js';
import type { Column, ValueType } from '../../model/schema.js';
import { RawText, type Value } from '../../model/values.js';
import { cutToLength } from '../../translate/fitters/text-fitters.js';
import { clearText, inFormOf, type Masker, type Present, type RealRow, Unmaskable } from '../masker.js';

/** Returns the masked form of a value's text. Only templates and `by` look at the row. */
export type ChangeText = (text: string, row: RealRow) => string;

function notText(): Unmaskable {
  return new Unmaskable('a value is not text in UTF-8. Use hash or a constant, or give such rows a rule of their own');
}

function tooLong({ declared }: Column): Unmaskable {
  return new Unmaskable(`a masked value does not fit ${declared}`);
}

/** Changes the text that some bytes hold. A column of fixed length pads it with NULs. */
function changeBytes(bytes: Buffer, type: ValueType, change: (text: string) => string): Buffer {
  const isPadded = type.kind === 'bytes' && type.padded;
  const content = isPadded ? bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1) : bytes;
  if (!isUtf8(content) || content.includes(0)) throw notText();
  const changed = Buffer.from(change(content.toString()));
  return isPadded ? Buffer.concat([changed], Math.max(changed.length, bytes.length)) : changed;
}

/** An element of an array of bytes is written as `\x` and hex digits. */
function changeHex(element: string, type: ValueType, change: (text: string) => string): string {
  return `\\x${changeBytes(Buffer.from(element.slice(2), 'hex'), type, change).toString('hex')}`;
}

function fittingBytes(bytes: Buffer, column: Column): Buffer {
  const { type } = column;
  if (type.kind === 'bytes' && type.length !== undefined && bytes.length > type.length) throw tooLong(column);
  return bytes;
}

function fittingText(text: string, original: Present, column: Column): Value {
  if (column.type.kind === 'text' && cutToLength(text, column.type) !== text) throw tooLong(column);
  return inFormOf(original, text);
}

/** Returns the masker of a rule that replaces a whole text. It works on bytes that hold text, and on each element of an array. */
export function textMasker(change: ChangeText, { decodesBytes = true } = {}): Masker {
  return (value, column, row) => {
    const { type } = column;
    if (type.kind === 'bytes' && value instanceof Buffer) {
      const changed = changeBytes(value, type, (text) => change(text, row));
      return fittingBytes(changed, column);
    }
    const text = clearText(value, column);
    if (type.kind !== 'array') return fittingText(change(text, row), value, column);
    const changeItem = (item: string): string => change(item, row);
    const holdsBytes = decodesBytes && type.element.kind === 'bytes';
    return mapArrayElements(text, holdsBytes ? (item) => changeHex(item, type.element, changeItem) : changeItem);
  };
}

/**
 * Returns the masker of a rule that changes parts of a text. The other parts have to arrive as they were, so the text is
 * decoded properly, and a value in which nothing changes is handed back itself.
 */
export function partsMasker(change: ChangeText): Masker {
  const maskArray = textMasker(change);
  return (value, column, row) => {
    if (column.type.kind === 'array') return maskArray(value, column, row);
    if (value instanceof Buffer) {
      const changed = changeBytes(value, column.type, (text) => change(text, row));
      return changed.equals(value) ? value : fittingBytes(changed, column);
    }
    const text = value instanceof RawText ? value.unicode : clearText(value, column);
    if (text === undefined) throw notText();
    const changed = change(text, row);
    return changed === text ? value : fittingText(changed, value, column);
  };
}
