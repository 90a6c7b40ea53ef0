import { narrow, RawText, type Row, textOf, type Value } from '../model/values.js';

/** A bare number is an integer, as those are the most common; a real is wrapped in an array. */
type Tagged = string | number | null | [real: number] | [tag: 'i' | 'r' | 'x' | 't', text: string, unicode?: string];

function tag(value: Value): Tagged {
  if (value === null || typeof value === 'string') return value;
  if (typeof value === 'bigint') {
    const integer = narrow(value);
    return typeof integer === 'number' ? integer : ['i', value.toString()];
  }
  if (typeof value === 'number') {
    return Number.isFinite(value) && !Object.is(value, -0) ? [value] : ['r', textOf(value)];
  }
  if (!(value instanceof RawText)) return ['x', value.toString('base64')];
  const bytes = value.bytes.toString('base64');
  return value.unicode === undefined ? ['t', bytes] : ['t', bytes, value.unicode];
}

function untag(tagged: Extract<Tagged, unknown[]>): Value {
  if (tagged.length === 1) return tagged[0];
  const [kind, text, unicode] = tagged;
  if (kind === 'i') return BigInt(text);
  if (kind === 'r') return Number(text);
  return kind === 'x' ? Buffer.from(text, 'base64') : new RawText(Buffer.from(text, 'base64'), unicode);
}

/** Returns rows as JSON that keeps every value's type. The cache stores this form. */
export function stringifyRows(rows: readonly Row[]): string {
  return JSON.stringify(rows.map((row) => row.map(tag)));
}

export function parseRows(json: string): Row[] {
  const rows: (Tagged | Value)[][] = JSON.parse(json);
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === 'number') row[index] = BigInt(value);
      else if (Array.isArray(value)) row[index] = untag(value);
    }
  }
  return rows as Row[];
}
