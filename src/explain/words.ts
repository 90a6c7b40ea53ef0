import type { Table } from '../model/schema.js';

export const figure = (count: number): string => count.toLocaleString('en');

/** Returns a count with its noun, such as "1 row" or "1,200 rows". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

/** Puts a table's owners in words: "a and b, else c". */
export function describeOwners(groups: string[][]): string {
  return groups.map((links) => links.join(' and ')).join(', else ');
}

/** Returns the size of a table in the source, such as "about 12,000 rows". */
export function describeRows(table: Table): string {
  return `${table.counted ? '' : 'about '}${counted(table.estimatedRows, 'row')}`;
}

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** Returns an estimated size with two digits at least, such as "4.2 MB". A kilobyte has 1,000 bytes. */
export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(1, bytes)) / 3), BYTE_UNITS.length - 1);
  const size = bytes / 1000 ** power;
  return `${size.toFixed(power > 0 && size < 10 ? 1 : 0)} ${BYTE_UNITS[power]}`;
}

/** Escapes the characters of a name that would end a line or a comment, or that XML cannot hold. */
export function oneLine(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\uFFFE\uFFFF]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}
