import { SqliteQueryCompiler } from 'kysely';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import { type Column, isIndexed } from '../../model/schema.js';
import { type Dialect, keyList, singleQuote } from '../sql/dialect.js';
import { quoter } from './quoter.js';
import { affinityOf } from './types.js';

const { quote } = quoter;

/** Registered by the source, as SQLite has no MD5. */
export const DIGEST_FUNCTION = 'subset_md5';

const MANY_KEYS = 500;

const literal = (part: KeyPart): string => (Number.isSafeInteger(part) ? String(part) : quoter.literal(part));

function fitsJson({ type }: Column, parts: KeyPart[]): boolean {
  if (type.kind === 'integer') return parts.every(Number.isSafeInteger);
  return type.kind === 'text' && parts.every((part) => typeof part === 'string' && !part.includes('\0'));
}

function inList({ columns, comparedAs }: KeyMatch, parts: KeyParts): string {
  // A link compares by its parent's collation and affinity.
  const names = columns.map((column, at) => {
    const parent = comparedAs[at];
    const [own, wanted] = [column.collation ?? 'BINARY', parent.collation ?? 'BINARY'];
    return own === wanted ? quote(column.name) : `${quote(column.name)} COLLATE ${quote(wanted)}`;
  });
  if (parts[0].length >= MANY_KEYS && columns.every((column, at) => fitsJson(column, parts[at]))) {
    // A statement with a literal for each key takes megabytes, which are freed only when V8 gets round to it.
    const fields = columns.length === 1 ? ['+value'] : columns.map((_, at) => `value ->> ${at}`);
    const json = JSON.stringify(
      columns.length === 1 ? parts[0] : parts[0].map((_, key) => parts.map((list) => list[key])),
    );
    return `(${names.join(', ')}) IN (SELECT ${fields.join(', ')} FROM json_each(${singleQuote(json)}))`;
  }
  if (columns.length === 1) {
    const untyped = affinityOf(columns[0].declared) === 'BLOB' && affinityOf(comparedAs[0].declared) === 'INTEGER';
    const render = (part: KeyPart): string =>
      untyped && typeof part === 'number' ? `${part},'${part}'` : literal(part);
    return `${names[0]} IN (${keyList(parts, render)})`;
  }
  // Without the SELECT around them, the values are not looked up in an index.
  return `(${names.join(', ')}) IN (SELECT ${columns.map((_, at) => `+column${at + 1}`).join(', ')} FROM (VALUES ${keyList(parts, literal)}))`;
}

export const dialect: Dialect = {
  ...quoter,
  compiler: () => new SqliteQueryCompiler(),
  relation: quoter.tableName,
  read: (column) => quote(column.name),

  keyMatch(match, parts, table) {
    const [rowid] = table.pseudoKey;
    const direct = match.columns.some((column) => column.autoIncrement || column.pseudo);
    if (!rowid || direct || parts[0].length < MANY_KEYS || !isIndexed(table, match.columns)) {
      return inList(match, parts);
    }
    // Gathering the row ids first has the table read in its own order, and not by a jump for each row.
    const name = quote(rowid.name);
    return `${name} IN (SELECT ${name} FROM ${this.relation(table)} WHERE ${inList(match, parts)})`;
  },

  sortTerm: ({ name, collation }, { bytewise, descending }) =>
    `${quote(name)}${bytewise && collation ? ' COLLATE BINARY' : ''}${descending ? ' DESC' : ''}`,

  sampleDigest(seed, columns) {
    const parts = columns.map(({ name }) => `coalesce(${quote(name)}, '')`);
    return `${DIGEST_FUNCTION}(${[singleQuote(seed), ...parts].join(" || ':' || ")})`;
  },

  operand(value) {
    if (typeof value === 'boolean') return value ? 1n : 0n;
    return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;
  },
  asText: (expression) => expression,
  noLimit: '-1',
};
