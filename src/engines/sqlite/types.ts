import type { Engine } from '../../model/engine.js';
import type { Column, ValueType } from '../../model/schema.js';

export type Affinity = 'INTEGER' | 'TEXT' | 'BLOB' | 'REAL' | 'NUMERIC';

export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return 'INTEGER';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'TEXT';
  if (/BLOB|^$|^ANY$/i.test(declared)) return 'BLOB';
  return /REAL|FLOA|DOUB/i.test(declared) ? 'REAL' : 'NUMERIC';
}

/** Tells what a column is meant to hold, by its declared type. SQLite enforces none of it, lengths included. */
export function describeType(declared: string): ValueType {
  const [, name = '', precision, scale] =
    /^(\w+?)(?:_TEXT)?\b[^(]*(?:\(\s*(\d+)\s*(?:,\s*(\d+))?)?/i.exec(declared) ?? [];
  switch (name.toUpperCase()) {
    case '':
    case 'ANY':
    case 'INTERVAL':
    case 'POINT':
      return { kind: 'any' };
    case 'DECIMAL':
    case 'NUMERIC':
    case 'NUMBER':
    case 'MONEY':
      return {
        kind: 'decimal',
        loose: true,
        ...(precision ? { precision: Number(precision), scale: Number(scale ?? 0) } : {}),
      };
    case 'BOOLEAN':
    case 'BOOL':
      return { kind: 'boolean' };
    case 'DATE':
      return { kind: 'date' };
    case 'TIME':
      return { kind: 'time', precision: 6, duration: false };
    case 'DATETIME':
    case 'TIMESTAMP':
    case 'TIMESTAMPTZ':
      return { kind: 'timestamp', precision: 6, zoned: /TZ|WITH TIME/i.test(declared) };
    case 'JSON':
      return { kind: 'json', verbatim: true };
  }
  const affinity = affinityOf(declared);
  if (affinity === 'INTEGER') return { kind: 'integer', bits: 64 };
  if (affinity === 'REAL') return { kind: 'float', bits: 64 };
  if (affinity === 'TEXT') return { kind: 'text' };
  return affinity === 'BLOB' || /BINARY|BYTEA/i.test(name) ? { kind: 'bytes' } : { kind: 'any' };
}

/**
 * A name with TEXT in it keeps SQLite from turning '007' into 7 or rounding a long decimal, and the rest of the name
 * says what the text is. Dates and times never look like numbers, so they keep their usual names.
 */
function declare(type: ValueType, counter: boolean): string {
  switch (type.kind) {
    case 'integer':
      // With no type, a value past 2^63 stays exact text beside the integers.
      return type.bits === 64 && type.unsigned && !counter ? '' : 'INTEGER';
    case 'decimal':
      if (type.scale === 0 && (type.precision ?? 99) <= 18) return 'INTEGER';
      return type.precision === undefined ? 'DECIMAL_TEXT' : `DECIMAL_TEXT(${type.precision},${type.scale ?? 0})`;
    case 'float':
      return 'REAL';
    case 'boolean':
    case 'date':
      return type.kind.toUpperCase();
    case 'time':
      return type.duration ? 'TEXT' : 'TIME';
    case 'timestamp':
      return type.zoned ? 'TIMESTAMPTZ' : 'DATETIME';
    case 'bytes':
    case 'geometry':
      return 'BLOB';
    case 'json':
    case 'array':
      return 'JSON_TEXT';
    case 'any':
      return '';
    default:
      return 'TEXT';
  }
}

export const retype: Engine['retype'] = (columns) =>
  columns.map(({ type, role, own }): Pick<Column, 'type' | 'declared'> => {
    let declared = own?.declared ?? declare(type, role.counter);
    // Outside a STRICT table, ANY would turn '007' into 7.
    if (/^ANY$/i.test(declared)) declared = '';
    return { declared, type: type.kind === 'enum' ? type : describeType(declared) };
  });
