import type { Key, KeyOfRow } from '../model/keys.js';
import { arrayColumnOf, type Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { elementsOf, filterElements } from './array-elements.js';

/** Returns all the keys that a row holds for one link. */
export type KeysOfRow = (row: Row) => Key[];

/** This says how to read a link in rows of some columns. `read` gives the key of a row that holds a single value. */
export interface LinkReading {
  link: Link;
  columns: readonly Column[];
  read: KeyOfRow;
}

export function asList(read: KeyOfRow): KeysOfRow {
  return (row) => {
    const key = read(row);
    return key === undefined ? [] : [key];
  };
}

/** Returns a function that reads a row's keys: one for each element if the link is from an array, else one at most. */
export function keysReader({ link, columns, read }: LinkReading): KeysOfRow {
  const array = arrayColumnOf(link);
  if (!array) return asList(read);
  const at = columns.indexOf(array);
  return (row) => {
    const list = row[at];
    const elements = list === null ? [] : elementsOf(list, array);
    return elements.flatMap((element) => read(row.with(at, element)) ?? []);
  };
}

/**
 * Returns a function that cuts a link in `result`, which is a copy of `row`, unless the row's key stays. The `nulled`
 * columns become NULL. An array loses the elements that do not stay, and is NULL once it has lost them all.
 */
export function linkCutter(
  { link, columns, read }: LinkReading,
  stays: (key: Key) => boolean,
  nulled = link.columns.filter((column) => column.nullable),
): (row: Row, result: Row) => void {
  const isKept = (row: Row): boolean => {
    const key = read(row);
    return key === undefined || stays(key);
  };
  const array = arrayColumnOf(link);
  if (array) {
    const at = columns.indexOf(array);
    return (row, result) => {
      const list = result[at];
      if (list !== null) result[at] = filterElements(list, array, (element) => isKept(row.with(at, element)));
    };
  }
  const positions = nulled.map((column) => columns.indexOf(column));
  return (row, result) => {
    if (isKept(row)) return;
    for (const position of positions) result[position] = null;
  };
}
