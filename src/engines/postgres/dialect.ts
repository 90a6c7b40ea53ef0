import { PostgresQueryCompiler } from 'kysely';
import type { KeyPart } from '../../model/keys.js';
import type { Column } from '../../model/schema.js';
import type { Dialect } from '../sql/dialect.js';
import { quoteText, speller } from './speller.js';

const { quote } = speller;

function element(part: KeyPart): string {
  if (typeof part === 'number' || typeof part === 'bigint') return part.toString();
  if (part instanceof Buffer) return `"\\\\x${part.toString('hex')}"`;
  return `"${part.toString().replace(/["\\]/g, '\\$&')}"`;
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
  } else if (type.kind === 'array') [left, cast] = [`${left}::text`, 'text'];
  else if (type.kind === 'text' && from.type.kind === 'text') {
    cast = comparedAs.baseType;
    if (cast !== column.baseType) left += `::${cast}`;
  } else if (type.kind === 'enum' && from.baseType !== column.baseType) [left, cast] = [`${left}::text`, 'text'];
  else if (type.kind === 'text' || from.type.kind === 'text' || from.type.kind === 'enum') cast = column.baseType;
  if (comparedAs.collation && comparedAs !== column && type.kind === 'text') left += ` COLLATE ${comparedAs.collation}`;
  // JSON is the quickest way to print many numbers.
  const numbers = parts.every(Number.isSafeInteger);
  const elements = numbers ? JSON.stringify(parts).slice(1, -1) : parts.map(element).join(',');
  return { left, right: `${quoteText(`{${elements}}`)}::${cast}[]` };
}

export const dialect: Dialect = {
  ...speller,
  compiler: () => new PostgresQueryCompiler(),
  // A table that others inherit from is read without their rows, as they are tables of their own.
  relation: (table) => `${table.partitioning ? '' : 'ONLY '}${speller.tableName(table)}`,
  read: ({ name, baseType }) => (baseType === 'pg_catalog.money' ? `${quote(name)}::numeric` : quote(name)),

  keyMatch({ columns, from, comparedAs }, parts, table) {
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
    return `left(md5(${[quoteText(seed), ...parts].join(" || ':' || ")}), 8) COLLATE "C"`;
  },

  operand: (value) => (value instanceof Buffer || value === null ? value : String(value)),
  asText: (expression) => `${expression}::text`,
  noLimit: 'ALL',
};
