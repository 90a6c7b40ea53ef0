import { type RawBuilder, sql } from 'kysely';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Column } from '../../model/schema.js';
import { asFields, eb, type Predicate, type Select, selectFrom, tuple } from '../sql/builder.js';
import { keyList, singleQuote } from '../sql/dialect.js';
import { quoter } from './quoter.js';
import { affinityOf } from './types.js';

/** From this many keys on, a look-up is worth a more roundabout query. */
export const MANY_KEYS = 500;

function literal(part: KeyPart): string {
  return Number.isSafeInteger(part) ? String(part) : quoter.literal(part);
}

/** Writes a number both as it is and as text, for a column without a type, which may hold either. */
function numberOrText(part: KeyPart): string {
  return typeof part === 'number' ? `${part},'${part}'` : literal(part);
}

function fitsJson({ type }: Column, parts: KeyPart[]): boolean {
  if (type.kind === 'integer') return parts.every(Number.isSafeInteger);
  return type.kind === 'text' && parts.every((part) => typeof part === 'string' && !part.includes('\0'));
}

function withCollationOf(parent: Column, column: Column): RawBuilder<unknown> {
  const name = sql.id(column.name);
  const wanted = parent.collation ?? 'BINARY';
  return wanted === (column.collation ?? 'BINARY') ? name : sql`${name} collate ${sql.id(wanted)}`;
}

/** Selects the keys from one JSON text. A literal for each would take megabytes, which V8 is slow to free. */
function keysFromJson(parts: KeyParts): Select {
  const isSingle = parts.length === 1;
  const keys = isSingle ? parts[0] : parts[0].map((_, key) => parts.map((list) => list[key]));
  const fields = parts.map((_, at) => sql.raw(isSingle ? '+value' : `value ->> ${at}`));
  return selectFrom(`json_each(${singleQuote(JSON.stringify(keys))})`).select(asFields(fields));
}

/** Selects keys of several columns. Without the SELECT around them, the values are not looked up in an index. */
function keysFromValues(parts: KeyParts): Select {
  const fields = parts.map((_, at) => sql.raw(`+column${at + 1}`));
  return selectFrom(`(values ${keyList(parts, literal)})`).select(asFields(fields));
}

/** Builds the condition that a row holds one of the keys. A link compares by its parent's collation and affinity. */
export function keyMatch({ columns, comparedAs }: KeyMatch, parts: KeyParts): Predicate {
  const operands = columns.map((column, at) => withCollationOf(comparedAs[at], column));
  if (parts[0].length >= MANY_KEYS && columns.every((column, at) => fitsJson(column, parts[at]))) {
    return eb(tuple(operands), 'in', keysFromJson(parts));
  }
  if (columns.length > 1) return eb(tuple(operands), 'in', keysFromValues(parts));
  const isUntyped = affinityOf(columns[0].declared) === 'BLOB' && affinityOf(comparedAs[0].declared) === 'INTEGER';
  return eb(operands[0], 'in', sql.raw(`(${keyList(parts, isUntyped ? numberOrText : literal)})`));
}
