import type { MaskFunction } from '../../model/job.js';
import type { Column } from '../../model/schema.js';
import { clearText, detached, type Masker, type Present, type RealRow, Unmaskable } from '../masker.js';
import { withExactNumbers } from './exact-numbers.js';
import { fromPlain, toPlain } from './plain-values.js';

function callSafely(call: MaskFunction, value: unknown, row: Record<string, unknown>): unknown {
  let result: unknown;
  try {
    result = call(value, row);
  } catch {
    throw new Unmaskable('its function threw. The error is not shown, as it may hold the value');
  }
  if (result === undefined) throw new Unmaskable('its function returned nothing');
  if (!(result instanceof Promise)) return result;
  // Left unhandled, a rejection would be printed.
  result.catch(() => {});
  throw new Unmaskable('its function returned a promise, and must return the value itself');
}

function plainRow({ columns, values }: RealRow): Record<string, unknown> {
  return Object.fromEntries(columns.map((column, at) => [column.name, toPlain(values[at], column)]));
}

/** This stands for the result of a function that gave back the very value that it got. */
const UNTOUCHED = Symbol('untouched');

/**
 * Returns the masker for a user's function. On linked columns a value's first result is used for all its rows, since a
 * function may go by the row or by chance.
 */
export function functionMasker(call: MaskFunction, linked: boolean): Masker {
  const results = new Map<string, unknown>();
  const resultFor = (value: Present, column: Column, row: RealRow): unknown => {
    const given = toPlain(value, column);
    const result = callSafely(call, given, plainRow(row));
    // An object may have been changed in place, so only a plain value is known to be untouched.
    if (typeof given !== 'object' && Object.is(result, given)) return UNTOUCHED;
    return withExactNumbers(result, column, row);
  };
  return (value, column, row) => {
    const text = clearText(value, column);
    let result = results.get(text);
    if (result === undefined) {
      result = resultFor(value, column, row);
      if (linked) results.set(detached(text), result);
    }
    if (result === UNTOUCHED) return value;
    const masked = fromPlain(result, column, value);
    if (masked !== undefined) return masked;
    const demand = result === null ? 'a NOT NULL column' : column.declared || 'the column';
    throw new Unmaskable(`its function returned a value that does not fit ${demand}`);
  };
}
