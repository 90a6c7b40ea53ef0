import type { Key, KeyOfRow, KeyPart, KeyParts } from '../model/keys.js';
import type { Column } from '../model/schema.js';
import { narrow, RawText, type Row } from '../model/values.js';

/** This separates the parts of an encoded key, and sorts before any character of a part. */
const END = '\x01';
const INTEGER = /^-?\d+$/;
/** An integer's count of digits is encoded as the character so far from this one. */
const ZERO_LENGTH = 0x60;

/** Returns the value as the column would hold it, so that the text '5' and the integer 5 meet across a supplied link. */
export function toKeyPart(value: KeyPart, { type }: Column): KeyPart {
  if (type.kind === 'text') return typeof value === 'object' ? value : String(value);
  if (typeof value === 'bigint') return narrow(value);
  if (typeof value !== 'string' || (type.kind !== 'integer' && type.kind !== 'decimal')) return value;
  if (!INTEGER.test(value)) return value;
  return value.length < 16 ? Number(value) : narrow(BigInt(value));
}

/** Returns a function that reads the key at some positions of a row. It gives undefined if a part is NULL. */
export function keyReader(columns: readonly Column[], positions: readonly number[]): KeyOfRow {
  if (columns.length === 1) {
    const [column] = columns;
    const [position] = positions;
    return (row) => {
      const value = row[position];
      if (value === null) return undefined;
      const part = toKeyPart(value, column);
      return typeof part === 'number' && Number.isSafeInteger(part) ? part : flatten(encodePart(part));
    };
  }
  return (row) => {
    const parts: string[] = [];
    for (let index = 0; index < columns.length; index++) {
      const value = row[positions[index]];
      if (value === null) return undefined;
      parts.push(encodePart(toKeyPart(value, columns[index])));
    }
    return parts.join(END);
  };
}

/** A string cut from a batch keeps the whole batch alive. Joining makes V8 copy it out. */
function flatten(text: string): string {
  return [text.slice(0, 1), text.slice(1)].join('');
}

export function keyFrom(values: Row, columns: readonly Column[]): Key | undefined {
  return keyReader(columns, [...columns.keys()])(values);
}

/** Encodes one part of a key as a letter for its kind, and then text that sorts as the value does for integers. */
function encodePart(part: KeyPart): string {
  if (typeof part === 'string') return `s${escapeText(part)}`;
  if (part instanceof Buffer) return `x${part.toString('hex')}`;
  if (part instanceof RawText) return `t${part.bytes.toString('hex')}`;
  if (typeof part === 'number' && !Number.isSafeInteger(part)) return `r${part}`;
  const digits = part.toString();
  // The digit count comes first, so that 9 sorts before 10; negative numbers mirror both count and digits.
  if (digits[0] !== '-') return `i${String.fromCharCode(ZERO_LENGTH + digits.length)}${digits}`;
  return `h${String.fromCharCode(Math.max(2, ZERO_LENGTH - digits.length))}${complement(digits.slice(1))}`;
}

function decodePart(text: string): KeyPart {
  const body = text.slice(1);
  switch (text[0]) {
    case 's':
      return body.includes('\x02') ? unescapeText(body) : body;
    case 'x':
      return Buffer.from(body, 'hex');
    case 't':
      return new RawText(Buffer.from(body, 'hex'));
    case 'r':
      return Number(body);
    case 'i':
      return body.length <= 16 ? Number(body.slice(1)) : narrow(BigInt(body.slice(1)));
    default:
      return narrow(-BigInt(complement(body.slice(1))));
  }
}

const complement = (digits: string): string => digits.replace(/\d/g, (digit) => String(9 - Number(digit)));

function escapeText(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the separator and what sorts below it are escaped
  return text.replace(/[\x00-\x02]/g, (character) => `\x02${character.charCodeAt(0)}`);
}

function unescapeText(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the inverse of escapeText
  return text.replace(/\x02(\d)/g, (_, code: string) => String.fromCharCode(Number(code)));
}

export function partsOf(key: Key): KeyPart[] {
  return typeof key === 'number' ? [key] : key.split(END).map(decodePart);
}

/** Returns the parts of many keys, as one list for each of their columns. */
export function partsByColumn(keys: readonly Key[], width: number): KeyParts {
  if (width === 1) return [keys.map((key) => (typeof key === 'number' ? key : decodePart(key)))];
  const lists = Array.from({ length: width }, (): KeyPart[] => []);
  for (const key of keys) for (const [at, part] of partsOf(key).entries()) lists[at].push(part);
  return lists;
}

/** Returns the form in which integer keys sort correctly among the others. */
export function sortableKey(key: Key): string {
  return typeof key === 'number' ? encodePart(key) : key;
}

export function compareKeys(a: Key, b: Key): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const left = sortableKey(a);
  const right = sortableKey(b);
  if (left === right) return 0;
  return left < right ? -1 : 1;
}
