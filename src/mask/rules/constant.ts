import { arrayElementText } from '../../codec/array-text.js';
import { stringifyBigJson } from '../../codec/big-json.js';
import type { JsonValue } from '../../model/job.js';
import type { Column, ValueType } from '../../model/schema.js';
import type { Value } from '../../model/values.js';
import type { Present } from '../masker.js';
import { fromPlain } from './plain-values.js';
import { pointConstant } from './point-constant.js';

/** Columns of these kinds take an object or a list as JSON text. */
const HOLD_JSON: ValueType['kind'][] = ['json', 'text', 'bytes', 'any'];

export function constantJson(value: JsonValue): string {
  return stringifyBigJson(value, { specialNumbers: true }) ?? 'null';
}

function arrayText(items: JsonValue[], type: Extract<ValueType, { kind: 'array' }>): string {
  const elementText = (item: JsonValue): string => {
    if (item === null) return 'NULL';
    if (type.element.kind === 'json') return arrayElementText(constantJson(item));
    if (Array.isArray(item)) return arrayText(item, type);
    return arrayElementText(typeof item === 'string' ? item : constantJson(item));
  };
  return `{${items.map(elementText).join(type.delimiter)}}`;
}

/** Returns a constant in the form that the engine gave `original`, or undefined if it does not fit the column. */
export function constantFor(value: JsonValue, column: Column, original: Present): Value | undefined {
  const { type } = column;
  if (typeof value === 'string' && type.kind === 'geometry') return pointConstant(value, column, original);
  if (Array.isArray(value) && type.kind === 'array') return fromPlain(arrayText(value, type), column, original);
  if (typeof value === 'object' && value !== null) {
    return HOLD_JSON.includes(type.kind) ? fromPlain(constantJson(value), column, original) : undefined;
  }
  const isLongJsonNumber = typeof value === 'bigint' && type.kind === 'json';
  return fromPlain(isLongJsonNumber ? String(value) : value, column, original);
}
