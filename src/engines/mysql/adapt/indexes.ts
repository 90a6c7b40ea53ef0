import type { Token } from '../../../codec/sql-lexer.js';
import { is, listAt, splice, textIn } from '../../../codec/sql-tokens.js';
import type { Column, Table } from '../../../model/schema.js';
import { KEY_BYTES, keyBytes } from '../ddl/key-size.js';
import { quote } from '../quoter.js';
import { type Rule, rewrite, standsAt, tokensOf } from './rewrite.js';
import type { Target } from './server.js';

/** This is a table, and the server that it is adapted to. */
export interface TableTarget extends Target {
  table: Table;
}

/**
 * This is an index as the server can have it, with the columns that it needs added. It has no `sql` if it is left out.
 */
export interface AdaptedIndex {
  sql?: string;
  columns?: string[];
}

export function isIndexItem(item: string): boolean {
  return /^(KEY|UNIQUE|FULLTEXT|SPATIAL|VECTOR)\b/.test(item);
}

export function indexName(item: string): string {
  return tokensOf(item).find(({ kind }) => kind === 'name')?.value ?? 'PRIMARY';
}

const labelOf = (item: string, table: Table): string => `index ${indexName(item)} on ${table.id}`;

function columnOf(table: Table, token: Token | undefined): Column | undefined {
  return token?.kind === 'name' ? table.columns.find(({ name }) => name === token.value) : undefined;
}

function withParts(item: string, parts: string[]): string {
  const tokens = tokensOf(item);
  const open = tokens.findIndex((token) => is(token, '('));
  return splice(item, [{ start: tokens[open].end, end: tokens[listAt(tokens, 0).close].start, text: parts.join(',') }]);
}

/** Two values get the same digest just when the column's collation takes them for equal. */
function digestPart(column: Column, prefix?: number): string {
  let value = prefix ? `left(${quote(column.name)}, ${prefix})` : quote(column.name);
  if (column.collation) value = `weight_string(${/nopad|_0900_/.test(column.collation) ? value : `rtrim(${value})`})`;
  return `(unhex(sha2(${value}, 256)))`;
}

/** MariaDB keeps a unique key of any length as a hash. MySQL can index a digest of each long part. */
function withDigests(item: string, { table, report }: TableTarget): string {
  const parts = listAt(tokensOf(item), 0).items.map((part) => {
    const column = columnOf(table, part[0]);
    const prefix = is(part[1], '(') ? Number(part[2].value) : undefined;
    return { text: textIn(item, part), column, prefix, bytes: column ? keyBytes(column, prefix) : 0 };
  });
  if (parts.reduce((sum, { bytes }) => sum + bytes, 0) <= KEY_BYTES) return item;
  report(`the unique ${labelOf(item, table)} is on digests of its long columns`);
  const share = KEY_BYTES / parts.length;
  return withParts(
    item,
    parts.map(({ text, column, prefix, bytes }) => (column && bytes > share ? digestPart(column, prefix) : text)),
  );
}

function forMysql(item: string, target: TableTarget): AdaptedIndex {
  const { table, report } = target;
  if (/^VECTOR\b/.test(item) || tokensOf(item).some((token) => is(token, 'OVERLAPS'))) {
    report(`the ${labelOf(item, table)} is left out`);
    return {};
  }
  const isHash = tokensOf(item).some((token) => is(token, 'HASH'));
  const sql = isHash && /^UNIQUE\b/.test(item) ? withDigests(item, target) : item;
  const rule: Rule = (tokens, at) => {
    if (is(tokens[at], 'IGNORED')) return { first: at, last: at, text: 'INVISIBLE' };
    return sql !== item && standsAt(tokens, at, 'USING', 'HASH') ? { first: at, last: at + 1, text: '' } : undefined;
  };
  return { sql: rewrite(sql, rule) };
}

function typeOfColumn({ declared, collation }: Column): string {
  return collation ? `${declared} COLLATE ${collation}` : declared;
}

/** Returns the type of an indexed expression, for those forms whose type shows without asking a server. */
function typeOfExpression(sql: string, table: Table): string | undefined {
  const tokens = tokensOf(sql);
  const columns = tokens.flatMap((token) => columnOf(table, token) ?? []);
  const cast =
    /^\(?cast\(.* as (char\(\d+\)|signed|unsigned|date|decimal\([\d,]+\))(?: charset (\w+))?\)(?: collate (\w+)\))?$/is;
  const [, type, charset, collation] = cast.exec(sql) ?? [];
  if (type?.startsWith('char')) {
    return `var${type}${charset ? ` CHARACTER SET ${charset}` : ''}${collation ? ` COLLATE ${collation}` : ''}`;
  }
  if (type) return type.endsWith('signed') ? `bigint ${type}` : type;
  if (is(tokens[0], 'YEAR', 'MONTH', 'DAYOFMONTH', 'LENGTH', 'CHAR_LENGTH')) return 'bigint';
  if (columns.length === 0) return undefined;
  if (is(tokens[0], 'LOWER', 'UPPER', 'TRIM', 'LTRIM', 'RTRIM', 'NULLIF') && columns.length === 1) {
    return typeOfColumn(columns[0]);
  }
  if (is(tokens[0], 'COALESCE', 'IFNULL') && columns.length === 1 && columns[0].type.kind !== 'integer') {
    return typeOfColumn(columns[0]);
  }
  const isArithmetic = tokens.every(
    (token) =>
      columnOf(table, token)?.type.kind === 'integer' ||
      (token.kind === 'number' && /^\d+$/.test(token.value)) ||
      is(token, '(', ')', ',', '+', '-', '*', 'ABS', 'COALESCE', 'IFNULL', 'LEAST', 'GREATEST'),
  );
  return isArithmetic ? 'decimal(65,0)' : undefined;
}

/** MariaDB indexes no expression, but does index a virtual column, which can be hidden from `SELECT *`. */
function withVirtualColumns(item: string, { table, report }: TableTarget): AdaptedIndex {
  const columns: string[] = [];
  const parts: string[] = [];
  for (const part of listAt(tokensOf(item), 0).items) {
    if (!is(part[0], '(')) {
      parts.push(textIn(item, part));
      continue;
    }
    const expression = textIn(item, part.slice(1, listAt(part, 0).close));
    const type = typeOfExpression(expression, table);
    if (!type) {
      report(`the ${labelOf(item, table)} is left out`);
      return {};
    }
    const name = quote(`${indexName(item).slice(0, 54)}_part_${parts.length + 1}`);
    columns.push(`${name} ${type} GENERATED ALWAYS AS (${expression}) VIRTUAL INVISIBLE`);
    parts.push(is(part.at(-1), 'DESC') ? `${name} DESC` : name);
  }
  if (columns.length === 0) return { sql: item };
  report(`the ${labelOf(item, table)} is on invisible columns that hold its expressions`);
  return { sql: withParts(item, parts), columns };
}

function forMariadb(item: string, target: TableTarget): AdaptedIndex {
  const rule: Rule = (tokens, at) => {
    const { kind, value } = tokens[at];
    if (kind === 'comment' && /^\/\*!80000 INVISIBLE/.test(value)) return { first: at, last: at, text: 'IGNORED' };
    if (kind !== 'comment' || !/WITH PARSER `(ngram|mecab)`/.test(value)) return undefined;
    target.report(`the ${labelOf(item, target.table)} has the default parser`);
    return { first: at, last: at, text: '' };
  };
  return withVirtualColumns(rewrite(item, rule), target);
}

/** Rewrites an index of the other flavour's CREATE TABLE in this server's syntax. */
export function adaptIndex(item: string, target: TableTarget): AdaptedIndex {
  return target.server.flavour === 'mysql' ? forMysql(item, target) : forMariadb(item, target);
}
