import { tokenize } from '../../codec/sql-lexer.js';
import type { ColumnRole, Engine } from '../../model/engine.js';
import type { Column, ValueType } from '../../model/schema.js';
import { KEY_BYTES } from './ddl/key-size.js';
import { quoteText } from './quoter.js';

const INTEGERS: Record<string, number> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 };
const LOB_BYTES: Record<string, number> = { tiny: 255, '': 65_535, medium: 2 ** 24 - 1, long: 2 ** 32 - 1 };
const GEOMETRY = /^(geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)$/;

/** Returns what a type such as `decimal(10,2) unsigned` holds. */
export function describeType(declared: string): ValueType {
  const [, name, first, second] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(declared.toLowerCase()) ?? [];
  const size = Number(first ?? 0);
  const lob = /^(tiny|medium|long|)(text|blob)$/.exec(name);
  if (lob) {
    return lob[2] === 'text'
      ? { kind: 'text', bytes: LOB_BYTES[lob[1]] }
      : { kind: 'bytes', length: LOB_BYTES[lob[1]] };
  }
  if (Object.hasOwn(INTEGERS, name)) {
    return { kind: 'integer', bits: INTEGERS[name], unsigned: /unsigned/.test(declared) };
  }
  if (GEOMETRY.test(name)) return { kind: 'geometry' };
  switch (name) {
    case 'year':
      return { kind: 'integer', bits: 16, range: [1901, 2155] };
    case 'decimal':
      return { kind: 'decimal', precision: size, scale: Number(second ?? 0) };
    case 'float':
    case 'double':
      return {
        kind: 'float',
        bits: name === 'float' ? 32 : 64,
        decimals: second === undefined ? undefined : Number(second),
      };
    case 'char':
    case 'varchar':
      return { kind: 'text', length: size, padded: name === 'char' };
    case 'set':
      return { kind: 'text' };
    case 'binary':
    case 'varbinary':
      return { kind: 'bytes', length: size, padded: name === 'binary' };
    case 'vector':
      return { kind: 'bytes' };
    case 'bit':
      return { kind: 'bits', length: size };
    case 'date':
    case 'uuid':
      return { kind: name };
    case 'time':
      return { kind: 'time', precision: size, duration: true };
    case 'datetime':
      return { kind: 'timestamp', precision: size };
    case 'timestamp':
      return { kind: 'timestamp', precision: size, zoned: true, epoch32: true };
    case 'json':
      return { kind: 'json' };
    case 'enum': {
      const labels = tokenize(declared, 'mysql').filter((token) => token.kind === 'string');
      return { kind: 'enum', labels: labels.map((token) => token.value) };
    }
    default:
      return { kind: 'other' };
  }
}

/** A row's short columns may take at most this many bytes together. */
const ROW_BYTES = 65_000;
/** A column up to this size cannot be moved off its page, of which a row may take half. */
const INLINE_BYTES = 255;
const PAGE_BYTES = 8000;

type Typed = Pick<Column, 'type' | 'declared'>;

const plain = (declared: string): Typed => ({ declared, type: describeType(declared) });

function textType(length: number | undefined, { keyWidth }: ColumnRole): Typed {
  const most = keyWidth > 0 ? Math.floor(KEY_BYTES / 4 / keyWidth) : 16_000;
  if (keyWidth === 0 && (!length || length > most)) return plain('longtext');
  return plain(`varchar(${Math.min(length || most, most)})`);
}

function portableType(type: ValueType, role: ColumnRole): Typed {
  switch (type.kind) {
    case 'integer': {
      const [name] = Object.entries(INTEGERS).find(([, bits]) => bits >= type.bits) ?? ['bigint'];
      return plain(type.unsigned ? `${name} unsigned` : name);
    }
    case 'decimal': {
      const { precision, scale = 0 } = type;
      if (precision !== undefined && precision <= 65 && scale <= 30) return plain(`decimal(${precision},${scale})`);
      // No DECIMAL is wide enough, so the digits are kept as text.
      return textType(undefined, role);
    }
    case 'float':
      return plain(type.bits === 32 ? 'float' : 'double');
    case 'boolean':
      return plain('tinyint(1)');
    case 'text':
      return textType(type.length, role);
    case 'bytes':
    case 'geometry': {
      const most = Math.floor(KEY_BYTES / Math.max(role.keyWidth, 1));
      const length = (type.kind === 'bytes' && type.length) || most;
      return plain(role.keyWidth > 0 ? `varbinary(${Math.min(length, most)})` : 'longblob');
    }
    case 'bits':
      return !type.varying && type.length && type.length <= 64
        ? plain(`bit(${type.length})`)
        : textType(type.length, role);
    case 'date':
      return plain('date');
    case 'time':
      return plain(`time(${type.precision})`);
    case 'timestamp':
      // TIMESTAMP ends in 2038, so instants go into DATETIME too, in UTC.
      return plain(`datetime(${type.precision})`);
    case 'uuid':
      return plain('char(36)');
    case 'json':
    case 'array':
      if (role.keyWidth > 0) return textType(undefined, role);
      // MySQL 8's JSON type would reorder keys and drop repeated ones.
      if (type.kind === 'json' && type.verbatim) return plain('longtext');
      return { declared: 'json', type: { kind: 'json', verbatim: true } };
    case 'enum': {
      // ENUM trims its labels, and its catalog cannot hold characters past U+FFFF.
      const fits = type.labels.length > 0 && type.labels.every((label) => !/ $|[\u{10000}-\u{10ffff}]/u.test(label));
      if (fits) return plain(`enum(${type.labels.map(quoteText).join(',')})`);
      return textType(Math.max(1, ...type.labels.map((label) => label.length)), role);
    }
    default:
      return textType(undefined, role);
  }
}

/** Text is declared anew, as its size in bytes depends on a character set that is not carried. */
function ownType(own: Column, type: ValueType, role: ColumnRole): Typed {
  if (!own.charset) return plain(own.declared);
  // Its keys have prefixes or fit as they are, so it need not be made narrow enough for one.
  const keepsLength = type.kind === 'text' && (type.length !== undefined || type.bytes !== undefined);
  return portableType(type, keepsLength ? { ...role, keyWidth: 0 } : role);
}

/** Where a row would pass the server's limits on its size, its widest text columns outside keys become TEXT. */
export const retype: Engine['retype'] = (columns) => {
  const typed = columns.map(({ type, role, own }) => (own ? ownType(own, type, role) : portableType(type, role)));
  const bytesOf = ({ type }: Typed): number => (type.kind === 'text' && type.length ? type.length * 4 : 22);
  const total = (size: (bytes: number) => number): number =>
    typed.reduce((sum, one) => sum + size(bytesOf(one)) + 2, 0);
  const movable = [...typed.keys()].filter((at) => columns[at].role.keyWidth === 0 && bytesOf(typed[at]) > 22);
  for (const at of movable.sort((a, b) => bytesOf(typed[b]) - bytesOf(typed[a]))) {
    const inPage = total((bytes) => (bytes > INLINE_BYTES ? 22 : bytes));
    const helps = total((bytes) => bytes) > ROW_BYTES || (inPage > PAGE_BYTES && bytesOf(typed[at]) <= INLINE_BYTES);
    if (helps) typed[at] = plain('text');
  }
  return typed;
};
