import { randomUUID } from 'node:crypto';
import { isJson } from '../../codec/json.js';
import type { Column } from '../../model/schema.js';
import { textOf } from '../../model/values.js';
import type { RealRow } from '../masker.js';
import { doubleOf } from './json-numbers.js';
import { SourceNumbers } from './source-numbers.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
/** The numbers that JSON.stringify cannot write pass through it as strings that start with this. */
const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');

/** Tells whether parsing the JSON and writing it again would change one of its numbers. */
function hasFragileNumber(json: string): boolean {
  for (const [token] of json.matchAll(STRING_OR_NUMBER)) {
    if (token[0] !== '"' && String(Number(token)) !== token) return true;
  }
  return false;
}

function jsonTextsOf({ columns, values }: RealRow): Map<Column, string> {
  const texts = new Map<Column, string>();
  for (const [at, column] of columns.entries()) {
    const value = values[at];
    if (column.type.kind === 'json' && value !== null) texts.set(column, textOf(value));
  }
  return texts;
}

/** Returns undefined if a function sees every number in the row's JSON just as it is written. */
function sourceNumbersIn(row: RealRow, column: Column): SourceNumbers | undefined {
  const texts = jsonTextsOf(row);
  if (![...texts.values()].some(hasFragileNumber)) return undefined;
  const valid = new Map([...texts].filter(([, text]) => isJson(text)));
  const own = valid.get(column);
  valid.delete(column);
  return new SourceNumbers(own, [...valid.values()]);
}

/** Works as JSON.stringify, but writes a bigint's digits, and with `special` also -0 and the infinities. */
function stringify(result: unknown, special: boolean): string | undefined {
  const mark = (_: string, value: unknown): unknown => {
    if (typeof value === 'bigint') return MARK + value;
    if (!special || typeof value !== 'number') return value;
    if (Object.is(value, -0)) return `${MARK}-0`;
    return Math.abs(value) === Number.POSITIVE_INFINITY ? `${MARK}${Math.sign(value)}e999` : value;
  };
  try {
    return JSON.stringify(result, mark)?.replace(MARKED, '$1');
  } catch {
    return undefined;
  }
}

/**
 * A function gets JSON with its numbers as doubles, which round long ones and forget how each was written. This returns
 * the function's result with those numbers as the source had them. For a JSON column, that is a string of JSON.
 */
export function withExactNumbers(result: unknown, column: Column, row: RealRow): unknown {
  if (result === null || result instanceof Uint8Array) return result;
  if (column.type.kind !== 'json') {
    if (typeof result !== 'number' || column.type.kind === 'float') return result;
    return sourceNumbersIn(row, column)?.unrounded(doubleOf(textOf(result))) ?? result;
  }
  const sourceNumbers = sourceNumbersIn(row, column);
  const json = typeof result === 'string' && isJson(result) ? result : stringify(result, sourceNumbers !== undefined);
  if (json === undefined) return result;
  return sourceNumbers ? sourceNumbers.restore(json) : json;
}
