import type { Engine } from '../../model/engine.js';
import type { Column, ValueType } from '../../model/schema.js';

/** This is a row of pg_type. */
export interface CatalogType {
  oid: number;
  /** This is the type's bare name if it is built in, and null otherwise. */
  builtIn: string | null;
  name: string;
  /** This is its name in a cast, with no length. */
  cast: string;
  base: number;
  modifier: number;
  element: number;
  delimiter: string;
  required: boolean;
  default: string | null;
  labels: string[] | null;
}

/** Unpacks the modifier of a numeric: after 4 is taken off, the high half has the digits and 11 signed bits the scale. */
function numericType(modifier: number): ValueType {
  if (modifier < 0) return { kind: 'decimal' };
  const digits = (modifier - 4) >> 16;
  const scale = (((modifier - 4) & 0x7ff) ^ 1024) - 1024;
  return { kind: 'decimal', precision: Math.max(digits - Math.min(scale, 0), scale), scale: Math.max(scale, 0) };
}

function builtInType(name: string | null, modifier: number): ValueType {
  const given = modifier >= 0;
  const precision = given ? modifier : 6;
  switch (name) {
    case 'int2':
    case 'int4':
    case 'int8':
      return { kind: 'integer', bits: Number(name[3]) * 8 };
    case 'numeric':
      return numericType(modifier);
    case 'money':
      return { kind: 'decimal', precision: 19, scale: 2 };
    case 'char':
    case 'name':
      return { kind: 'text', bytes: name === 'char' ? 1 : 63 };
    case 'float4':
      return { kind: 'float', bits: 32 };
    case 'float8':
      return { kind: 'float', bits: 64 };
    case 'bool':
      return { kind: 'boolean' };
    case 'text':
    case 'varchar':
      return { kind: 'text', length: given ? modifier - 4 : undefined };
    case 'bpchar':
      return { kind: 'text', length: given ? modifier - 4 : undefined, padded: true };
    case 'bytea':
      return { kind: 'bytes' };
    case 'bit':
    case 'varbit':
      return { kind: 'bits', length: given ? modifier : undefined, varying: name === 'varbit' };
    case 'date':
    case 'uuid':
      return { kind: name };
    case 'time':
      return { kind: 'time', precision };
    case 'timestamp':
    case 'timestamptz':
      return { kind: 'timestamp', precision, zoned: name === 'timestamptz' };
    case 'json':
    case 'jsonb':
      return { kind: 'json', verbatim: name === 'json' };
    default:
      return { kind: 'other' };
  }
}

/** Returns what a catalog type holds, seen through its domains. */
export function describeType(
  oid: number,
  modifier: number,
  types: Map<number, CatalogType>,
): { type: ValueType; base?: CatalogType } {
  const found = types.get(oid);
  if (!found) return { type: { kind: 'other' } };
  if (found.base) return describeType(found.base, found.modifier, types);
  if (found.labels) return { type: { kind: 'enum', labels: found.labels }, base: found };
  if (found.name === 'citext') return { type: { kind: 'text' }, base: found };
  if (!found.element) return { type: builtInType(found.builtIn, modifier), base: found };
  const { type: element } = describeType(found.element, modifier, types);
  return { type: { kind: 'array', element, delimiter: found.delimiter }, base: found };
}

type Typed = Pick<Column, 'type' | 'declared'>;

function integerType(needed: number, counter: boolean): Typed {
  // An identity column cannot be numeric, and no counter gets past 2^63.
  if (needed > 64 && !counter) {
    return { declared: 'numeric(20, 0)', type: { kind: 'decimal', precision: 20, scale: 0 } };
  }
  if (needed <= 16) return { declared: 'smallint', type: { kind: 'integer', bits: 16 } };
  if (needed <= 32) return { declared: 'integer', type: { kind: 'integer', bits: 32 } };
  return { declared: 'bigint', type: { kind: 'integer', bits: 64 } };
}

function portableType(type: ValueType, counter: boolean): Typed {
  const as = (declared: string, stored = type): Typed => ({ declared, type: stored });
  switch (type.kind) {
    case 'integer':
      return integerType(type.bits + (type.unsigned ? 1 : 0), counter);
    case 'decimal':
      if (type.precision === undefined || type.loose) return as('numeric', { kind: 'decimal' });
      return as(`numeric(${type.precision}, ${type.scale ?? 0})`);
    case 'float':
      return as(type.bits === 32 ? 'real' : 'double precision');
    case 'text':
      return as(type.length ? `varchar(${type.length})` : 'text', { kind: 'text', length: type.length || undefined });
    case 'bytes':
    case 'geometry':
      return as('bytea', { kind: 'bytes' });
    case 'bits':
      return as(`${type.varying ? 'varbit' : 'bit'}${type.length ? `(${type.length})` : ''}`);
    case 'time':
      return as(type.duration ? 'interval' : `time(${type.precision})`);
    case 'timestamp':
      return as(`${type.zoned ? 'timestamptz' : 'timestamp'}(${type.precision})`, { ...type, epoch32: false });
    case 'json':
      return as(type.verbatim ? 'json' : 'jsonb');
    case 'array': {
      const element = portableType(type.element, false);
      return type.delimiter === ',' ? as(`${element.declared}[]`) : as('text', { kind: 'other' });
    }
    case 'enum':
      return as('text');
    case 'other':
    case 'any':
      return as('text', { kind: 'text' });
    default:
      return as(type.kind);
  }
}

/** Chooses the PostgreSQL type for each column of a portable schema. */
export const retype: Engine['retype'] = (columns) =>
  columns.map(({ type, role, own }) => {
    const builtIn = own?.baseType?.startsWith('pg_catalog.') ? own.baseType.slice('pg_catalog.'.length) : undefined;
    if (builtIn && (type.kind === 'other' || type.kind === 'array')) return { type, declared: builtIn };
    if (type.kind === 'text' && type.padded && own) {
      return { type, declared: type.length ? `char(${type.length})` : 'bpchar' };
    }
    // The type json has no equality, so no key or link can be on it.
    if (type.kind === 'json' && type.verbatim && role.keyWidth > 0) return portableType({ kind: 'text' }, false);
    return portableType(type, role.counter);
  });
