import { PostgresQueryCompiler } from 'kysely';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import { RawText } from '../../model/values.js';
import type { Dialect } from '../sql/dialect.js';
import { escapeText, quoter } from './quoter.js';

const { quote } = quoter;

/** COPY takes no parameters, so values are written into the statement. Like parameters, they have no type of their own. */
class InliningCompiler extends PostgresQueryCompiler {
  protected override appendValue(value: unknown): void {
    if (value === null) this.append('NULL');
    else this.append(escapeText(value instanceof Buffer ? `\\x${value.toString('hex')}` : String(value)));
  }
}

function element(part: KeyPart): string {
  if (typeof part === 'number' || typeof part === 'bigint') return part.toString();
  if (part instanceof Buffer) return `"\\\\x${part.toString('hex')}"`;
  return `"${part.toString().replace(/["\\]/g, '\\$&')}"`;
}

/** Text that is not UTF-8 cannot be sent as it is, so an array that holds some has all its bytes escaped. */
function rawArray(parts: KeyPart[]): string {
  const bytesOf = (part: KeyPart): Buffer =>
    part instanceof RawText
      ? Buffer.from(element(part.bytes.toString('latin1')), 'latin1')
      : Buffer.from(element(part));
  const elements = parts.map((part) => bytesOf(part).toString('hex').replace(/../g, '\\x$&'));
  return `E'{${elements.join(',')}}'`;
}

function arrayOf(parts: KeyPart[], type: string | undefined): string {
  // JSON is the quickest way to print many numbers.
  let literal: string;
  if (parts.every(Number.isSafeInteger)) literal = `'{${JSON.stringify(parts).slice(1, -1)}}'`;
  else if (parts.some((part) => part instanceof RawText)) literal = rawArray(parts);
  else literal = escapeText(`{${parts.map(element).join(',')}}`);
  // Money is read as a number, which its own parser would misread in some locales.
  return `${literal}${type === 'pg_catalog.money' ? '::numeric[]' : ''}::${type}[]`;
}

/** How to compare a column with keys that were read from another. */
function comparison(
  column: Column,
  from: Column,
  comparedAs: Column,
  parts: KeyPart[],
): { left: string; right: string } {
  const { type } = column;
  let left = quote(column.name);
  let cast = from.baseType;
  if (type.kind === 'integer') {
    // The column's own type lets the server hash the array; a key out of its range needs a wider one.
    const bound = 2 ** (type.bits - 1);
    const fits = parts.every((part) => typeof part === 'number' && part >= -bound && part < bound);
    cast = fits ? column.baseType : from.type.kind === 'integer' ? 'int8' : 'numeric';
  } else if (type.kind === 'array') {
    [left, cast] = [`${left}::text`, 'text'];
  } else if (type.kind === 'text' && from.type.kind === 'text') {
    cast = comparedAs.baseType;
    if (cast !== column.baseType) left += `::${cast}`;
  } else if (type.kind === 'enum' && from.baseType !== column.baseType) {
    [left, cast] = [`${left}::text`, 'text'];
  } else if (type.kind === 'text' || from.type.kind === 'text' || from.type.kind === 'enum') {
    cast = column.baseType;
  }
  if (comparedAs.collation && comparedAs !== column && type.kind === 'text') left += ` COLLATE ${comparedAs.collation}`;
  return { left, right: arrayOf(parts, cast) };
}

/** The keys of a link with a PERIOD as a table, and the condition under which a row meets one of them. */
function periodJoin({ columns, from, comparedAs }: KeyMatch, parts: KeyParts): { keys: string; on: string } {
  const sides = parts.map((list, at) => comparison(columns[at], from[at], comparedAs[at], list));
  const names = sides.map((_, at) => `_subset_part_${at}`);
  const tests = sides.map(({ left }, at) => `${left} ${at === sides.length - 1 ? '&&' : '='} ${names[at]}`);
  const arrays = sides.map(({ right }) => right).join(', ');
  return {
    keys: `unnest(${arrays}) WITH ORDINALITY _subset_keys (${names.join(', ')}, _subset_place)`,
    on: tests.join(' AND '),
  };
}

/** A query for the places, from 1, of those keys whose whole period the table's rows cover. */
export function coveredPeriods(table: Table, match: KeyMatch, parts: KeyParts): string {
  const { keys, on } = periodJoin(match, parts);
  const last = parts.length - 1;
  const covered = `SELECT range_agg(${quote(match.columns[last].name)}) FROM ${dialect.relation(table)} WHERE ${on}`;
  return `SELECT _subset_place FROM ${keys} WHERE _subset_part_${last} <@ (${covered})`;
}

export const dialect: Dialect = {
  ...quoter,
  compiler: () => new InliningCompiler(),
  // A table that others inherit from is read without their rows, as they are tables of their own.
  relation: (table) => `${table.partitioning ? '' : 'ONLY '}${quoter.tableName(table)}`,
  read: ({ name, baseType }) => (baseType === 'pg_catalog.money' ? `${quote(name)}::numeric` : quote(name)),

  keyMatch(match, parts, table) {
    if (match.period) {
      const { keys, on } = periodJoin(match, parts);
      return `EXISTS (SELECT FROM ${keys} WHERE ${on})`;
    }
    const { columns, from, comparedAs } = match;
    const compare = (at: number, list: KeyPart[]) => comparison(columns[at], from[at], comparedAs[at], list);
    const anyOf = ({ left, right }: { left: string; right: string }): string => `${left} = ANY (${right})`;
    const sides = parts.map((list, at) => compare(at, list));
    if (sides.length === 1) return anyOf(sides[0]);
    const [lefts, rights] = [sides.map(({ left }) => left), sides.map(({ right }) => right)];
    const tuples = `(${lefts.join(', ')}) IN (SELECT * FROM unnest(${rights.join(', ')}))`;
    if (!table.foreign && !columns[0].pseudo) return tuples;
    // A join is not sent to another server and finds no row by its position, but a plain list is and does.
    const lists = parts.map((list, at) => anyOf(compare(at, [...new Set(list)])));
    return `${lists.join(' AND ')} AND ${tuples}`;
  },

  sortTerm({ name, type, nullable, pseudo }, { isKey, bytewise, descending }) {
    const unordered = !isKey && !pseudo && ['json', 'other', 'array'].includes(type.kind);
    const asBytes = unordered || (bytewise && (type.kind === 'text' || type.kind === 'enum'));
    const nulls = nullable ? ` NULLS ${descending ? 'LAST' : 'FIRST'}` : '';
    return `${quote(name)}${asBytes ? '::text COLLATE "C"' : ''}${descending ? ' DESC' : ''}${nulls}`;
  },

  sampleDigest(seed, columns) {
    const parts = columns.map(({ name }) => `coalesce(${quote(name)}::text, '') COLLATE "C"`);
    return `left(md5(${[escapeText(seed), ...parts].join(" || ':' || ")}), 8) COLLATE "C"`;
  },

  operand: (value) => (value instanceof Buffer || value === null ? value : String(value)),
  asText: (expression) => `${expression}::text`,
  overlap: (left, right) => `${left} && ${right}`,
  noLimit: 'ALL',
};
