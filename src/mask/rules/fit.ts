import type { ValueType } from '../../model/schema.js';
import { dayOf } from './date-shift.js';
import { UUID } from './identifiers.js';

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function fitsInteger(text: string, bits: number, unsigned = false): boolean {
  if (!/^-?\d+$/.test(text)) return false;
  const integer = BigInt(text);
  return integer === (unsigned ? BigInt.asUintN(bits, integer) : BigInt.asIntN(bits, integer));
}

function fitsDecimal(text: string, { precision, scale = 0, loose }: ValueType & { kind: 'decimal' }): boolean {
  const [, whole, fraction = ''] = /^-?(?=\d)0*(\d*)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  if (whole === undefined) return false;
  return loose || precision === undefined || (whole.length <= precision - scale && fraction.length <= scale);
}

function fitsClock(text: string, precision: number): boolean {
  const [clock, fraction = ''] = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.(\d*?)0*)?)?$/.exec(text) ?? [];
  return clock !== undefined && fraction.length <= precision;
}

export function fitsLength(text: string, { length, bytes }: ValueType & { kind: 'text' }): boolean {
  if (length !== undefined && text.length > length && [...text].length > length) return false;
  return bytes === undefined || Buffer.byteLength(text) <= bytes;
}

/** Whether a column of this type would hold the text as it is. Types that only their engine knows are left to it. */
export function fits(text: string, type: ValueType): boolean {
  switch (type.kind) {
    case 'text':
      return fitsLength(text, type);
    case 'integer':
      return fitsInteger(text, type.bits, type.unsigned);
    case 'decimal':
      return fitsDecimal(text, type);
    case 'float':
      return (
        /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text) && Number.isFinite(type.bits === 32 ? Math.fround(+text) : +text)
      );
    case 'boolean':
      return /^(true|false|t|f|1|0)$/.test(text);
    case 'bits':
      return /^[01]*$/.test(text) && text.length <= (type.length ?? text.length);
    case 'date':
      return dayOf(text) !== undefined;
    case 'time':
      return type.duration ? /^-?\d{1,3}:[0-5]\d(:[0-5]\d(\.\d+)?)?$/.test(text) : fitsClock(text, type.precision);
    case 'timestamp':
      if (type.epoch32 && (text <= '1970-01-01 00:00:00' || text >= '2038-01-19 03:14:08')) return false;
      return dayOf(text.slice(0, 10)) !== undefined && text[10] === ' ' && fitsClock(text.slice(11), type.precision);
    case 'uuid':
      return UUID.test(text);
    case 'json':
      return isJson(text);
    case 'enum':
      return type.labels.includes(text);
    case 'array':
      return /^(\[.*\]=)?\{.*\}$/s.test(text);
    case 'geometry':
      return false;
    default:
      return true;
  }
}
