import { type Expression, sql } from 'kysely';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import { RawText } from '../../model/values.js';
import { eb, type Predicate, type Select, selectFrom, tuple } from '../sql/builder.js';
import { escapeText } from './quoter.js';
import { columnSql } from './row-id.js';

/** This is one column of a `KeyMatch`, with the column that its keys were read from and the one whose collation decides. */
interface MatchedColumn {
  column: Column;
  from: Column;
  comparedAs: Column;
}

/** These are the two sides of a comparison, as SQL: a column, and one array literal that holds its part of every key. */
interface Sides {
  column: string;
  array: string;
}

function element(part: KeyPart): string {
  if (typeof part === 'number' || typeof part === 'bigint') return part.toString();
  if (part instanceof Buffer) return `"\\\\x${part.toString('hex')}"`;
  return `"${part.toString().replace(/["\\]/g, '\\$&')}"`;
}

function elementBytes(part: KeyPart): Buffer {
  if (part instanceof RawText) return Buffer.from(element(part.bytes.toString('latin1')), 'latin1');
  return Buffer.from(element(part));
}

function arrayLiteral(parts: KeyPart[]): string {
  // JSON is the quickest way to print many numbers.
  if (parts.every(Number.isSafeInteger)) return `'{${JSON.stringify(parts).slice(1, -1)}}'`;
  if (!parts.some((part) => part instanceof RawText)) return escapeText(`{${parts.map(element).join(',')}}`);
  // Text that is not UTF-8 cannot be sent as it is, so an array that holds some has all its bytes escaped.
  const elements = parts.map((part) => elementBytes(part).toString('hex').replace(/../g, '\\x$&'));
  return `E'{${elements.join(',')}}'`;
}

function typedArray(parts: KeyPart[], type: string | undefined): string {
  // Money is read as a number, which its own parser would misread in some locales.
  return `${arrayLiteral(parts)}${type === 'pg_catalog.money' ? '::numeric[]' : ''}::${type}[]`;
}

function fitInteger(parts: KeyPart[], bits: number): boolean {
  const bound = 2 ** (bits - 1);
  return parts.every((part) => typeof part === 'number' && part >= -bound && part < bound);
}

/** Returns the type in which a column and its keys are compared, and whether the column has to be cast to it. */
function comparedType(
  { column, from, comparedAs }: MatchedColumn,
  parts: KeyPart[],
): { type?: string; castsColumn?: boolean } {
  const { kind } = column.type;
  const fromKind = from.type.kind;
  if (kind === 'integer') {
    // The column's own type lets the server hash the array. A key out of its range needs a wider one.
    if (fitInteger(parts, column.type.bits)) return { type: column.baseType };
    return { type: fromKind === 'integer' ? 'int8' : 'numeric' };
  }
  if (kind === 'array' || (kind === 'enum' && from.baseType !== column.baseType)) {
    return { type: 'text', castsColumn: true };
  }
  if (kind === 'text' && fromKind === 'text') {
    return { type: comparedAs.baseType, castsColumn: comparedAs.baseType !== column.baseType };
  }
  const involvesText = kind === 'text' || fromKind === 'text' || fromKind === 'enum';
  return { type: involvesText ? column.baseType : from.baseType };
}

function sidesOf(matched: MatchedColumn, parts: KeyPart[], table: Table): Sides {
  const { column, comparedAs } = matched;
  const { type, castsColumn } = comparedType(matched, parts);
  let operand = columnSql(column, table);
  if (castsColumn) operand += `::${type}`;
  if (comparedAs.collation && comparedAs !== column && column.type.kind === 'text') {
    operand += ` COLLATE ${comparedAs.collation}`;
  }
  return { column: operand, array: typedArray(parts, type) };
}

function sidesByColumn({ columns, from, comparedAs }: KeyMatch, parts: KeyParts, table: Table): Sides[] {
  return parts.map((list, at) =>
    sidesOf({ column: columns[at], from: from[at], comparedAs: comparedAs[at] }, list, table),
  );
}

function equalsAny({ column, array }: Sides): Predicate {
  return eb(sql.raw(column), '=', eb.fn('any', [sql.raw(array)]));
}

function unnest(sides: Sides[]): string {
  return `unnest(${sides.map(({ array }) => array).join(', ')})`;
}

/** These are the keys of a link with a PERIOD, as a table whose column `_subset_place` numbers them from 1. */
interface PeriodKeys {
  keys: Select;
  /** This is the column of `keys` that holds the period. */
  period: Expression<unknown>;
  /** This holds for a row that equals a key in its other columns, and overlaps its period. */
  overlaps: Predicate;
}

export function periodKeys(match: KeyMatch, parts: KeyParts, table: Table): PeriodKeys {
  const sides = sidesByColumn(match, parts, table);
  const last = sides.length - 1;
  const names = sides.map((_, at) => `_subset_part_${at}`);
  return {
    keys: selectFrom(`${unnest(sides)} with ordinality _subset_keys (${names.join(', ')}, _subset_place)`),
    period: sql.id(names[last]),
    overlaps: eb.and(sides.map(({ column }, at) => eb(sql.raw(column), at === last ? '&&' : '=', sql.id(names[at])))),
  };
}

/**
 * Tells whether one of several matched columns is worth a plain list of its own. Unlike a join, a list is sent on to a
 * foreign server, rules out shards and chunks, and finds a row by its position.
 */
function isWorthAList(column: Column, table: Table): boolean {
  if (column.pseudo) return column.pseudo === 'position';
  return table.foreign === true || table.storedInChunks === true || column.name === table.distribution?.column;
}

/** Builds the condition that a row holds one of the keys, which are sent as one array for each column. */
export function keyMatch(match: KeyMatch, allParts: KeyParts, table: Table): Predicate {
  if (match.period) {
    const { keys, overlaps } = periodKeys(match, allParts, table);
    return eb.exists(keys.where(overlaps));
  }
  // A row's number among its duplicates comes last in a row id. No condition can test it, so all the duplicates match.
  const parts = match.columns.at(-1)?.pseudo === 'copy' ? allParts.slice(0, -1) : allParts;
  const sides = sidesByColumn(match, parts, table);
  if (sides.length === 1) return equalsAny(sides[0]);
  const columns = tuple(sides.map(({ column }) => sql.raw(column)));
  const amongKeys = eb(columns, 'in', selectFrom(unnest(sides)).selectAll());
  const isListed = match.columns.map((column) => isWorthAList(column, table));
  if (!isListed.includes(true)) return amongKeys;
  const distinctParts = parts.map((list) => [...new Set(list)]);
  const lists = sidesByColumn(match, distinctParts, table).filter((_, at) => isListed[at]);
  return eb.and([...lists.map(equalsAny), amongKeys]);
}
