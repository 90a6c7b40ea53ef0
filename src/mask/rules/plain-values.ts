import type { Column, ValueType } from '../../model/schema.js';
import { narrow, RawText, type Value } from '../../model/values.js';
import { fitsType } from '../../translate/fits-type.js';
import { clearText, inFormOf, type Present } from '../masker.js';

const UTC = '+00';

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Returns a value as a user's function gets it, alike on every engine. */
export function toPlain(value: Value, column: Column): unknown {
  if (value === null || value instanceof Buffer) return value;
  if (value instanceof RawText) return value.toString();
  const text = clearText(value, column);
  switch (column.type.kind) {
    case 'integer':
      return /^-?\d+$/.test(text) ? narrow(BigInt(text)) : value;
    case 'float':
      return Number(text);
    case 'decimal':
      return text;
    case 'boolean':
      return text !== 'f' && text !== '0';
    case 'json':
      return parseJson(text);
    case 'timestamp':
      return text.endsWith(UTC) ? text.slice(0, -UTC.length) : text;
    default:
      if (typeof value === 'bigint') return narrow(value);
      return typeof value === 'number' ? value : text;
  }
}

function renderTime(time: string, { kind }: ValueType): string {
  if (kind === 'date') return time.replace(/T.*Z$/, '');
  if (kind !== 'timestamp') return time;
  const text = time.replace('T', ' ').replace(/(\.0+)?(Z|\+00(:00)?)$/, '');
  return text.length === 10 ? `${text} 00:00:00` : text;
}

/** Returns a JavaScript value as text for a column of this type, or undefined if it has no such text. */
function render(plain: unknown, type: ValueType): string | undefined {
  if (type.kind === 'json') {
    return typeof plain === 'string' && fitsType(plain, type) ? plain : stringifyJson(plain);
  }
  if (plain instanceof Date) return Number.isNaN(plain.getTime()) ? undefined : renderTime(plain.toISOString(), type);
  if (typeof plain === 'string') return renderTime(plain, type);
  if (typeof plain === 'boolean') return String(type.kind === 'text' ? plain : Number(plain));
  return typeof plain === 'number' || typeof plain === 'bigint' ? String(plain) : undefined;
}

function stringifyJson(plain: unknown): string | undefined {
  try {
    return JSON.stringify(plain);
  } catch {
    return undefined;
  }
}

function toBytes(plain: unknown, length = Number.POSITIVE_INFINITY): Buffer | undefined {
  const bytes = typeof plain === 'string' || plain instanceof Uint8Array ? Buffer.from(plain) : undefined;
  return bytes && bytes.length <= length ? bytes : undefined;
}

/** Returns a constant or a function's result in the form that the engine gave `original`, or undefined if it does not fit. */
export function fromPlain(plain: unknown, { type, nullable }: Column, original: Present): Value | undefined {
  if (plain === null) return nullable ? null : undefined;
  if (type.kind === 'bytes') return toBytes(plain, type.length);
  if (plain instanceof Uint8Array) return type.kind === 'any' || type.kind === 'geometry' ? toBytes(plain) : undefined;
  const text = render(plain, type);
  if (text === undefined || !fitsType(text, type)) return undefined;
  switch (type.kind) {
    case 'boolean': {
      const truth = /^[t1]/.test(text);
      if (typeof original !== 'string') return BigInt(truth);
      return truth ? 't' : 'f';
    }
    case 'timestamp':
      return typeof original === 'string' && original.endsWith(UTC) ? text + UTC : text;
    case 'uuid':
      return text.toLowerCase();
    case 'any':
      return typeof plain === 'string' ? text : inFormOf(0n, text);
    default:
      return inFormOf(original, text);
  }
}
