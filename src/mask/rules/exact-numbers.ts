import { hasFragileNumber, stringifyBigJson } from '../../codec/big-json.js';
import { isJson } from '../../codec/json.js';
import type { Column } from '../../model/schema.js';
import { textOf } from '../../model/values.js';
import type { RealRow } from '../masker.js';
import { doubleOf } from './json-numbers.js';
import { SourceNumbers } from './source-numbers.js';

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
  const isJsonText = typeof result === 'string' && isJson(result);
  const json = isJsonText ? result : stringifyBigJson(result, { specialNumbers: sourceNumbers !== undefined });
  if (json === undefined) return result;
  return sourceNumbers ? sourceNumbers.restore(json) : json;
}
