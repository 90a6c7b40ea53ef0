import { MysqlQueryCompiler } from 'kysely';
import type { KeyPart } from '../../model/keys.js';
import type { Column, Table } from '../../model/schema.js';
import type { Value } from '../../model/values.js';
import { type Dialect, keyList } from '../sql/dialect.js';
import { quote, quoteText, speller } from './speller.js';

/** Character sets in which every stored byte sequence has a Unicode form that leads back to it. */
const LOSSLESS = /^(utf8|utf16|utf32|ucs2|latin1$)/;

/** Values are escaped here and not by the driver, which would take a `?` in the user's SQL for a placeholder. */
class Compiler extends MysqlQueryCompiler {
  protected override appendValue(value: unknown): void {
    this.append(speller.literal(value as Value));
  }
}

/** A FLOAT is printed with only six digits, unless it is widened first. */
function whole({ name, type }: Column): string {
  return type.kind === 'float' && type.bits === 32 ? `(${quote(name)} * 1e0)` : quote(name);
}

/** SQL for 32 hex digits that tell a row from every different one. It uses SHA-2, as MySQL 9.6 has no MD5(). */
export function digestOf(columns: Column[]): string {
  const parts = columns.map((column) => `coalesce(sha2(${whole(column)}, 256), '-')`);
  return `left(sha2(concat(${parts.join(', ')}), 256), 32)`;
}

function read(column: Column, table: Table): string {
  if (column.pseudo === 'digest') return digestOf(table.columns);
  if (column.pseudo === 'copy') return `ROW_NUMBER() OVER (PARTITION BY ${digestOf(table.columns)})`;
  const { charset } = column;
  const name = quote(column.name);
  if (charset === undefined || LOSSLESS.test(charset)) return whole(column);
  const unicode = `CONVERT(${name} USING utf8mb4)`;
  // Text that would not come back the same is sent in both forms, behind a byte that UTF-8 never has.
  return `IF(CAST(CONVERT(${unicode} USING ${charset}) AS BINARY) = CAST(${name} AS BINARY),
    CAST(${unicode} AS BINARY), CONCAT(x'ff', HEX(${name}), ':', CAST(${unicode} AS BINARY)))`;
}

export const dialect: Dialect = {
  ...speller,
  compiler: () => new Compiler(),
  relation: ({ schema, name }) => `${quote(schema)}.${quote(name)}`,
  read,

  keyMatch({ columns, comparedAs }, parts, table) {
    if (columns[0].pseudo) {
      return `${digestOf(table.columns)} IN (${[...new Set(parts[0].map((digest) => quoteText(String(digest))))].join(',')})`;
    }
    const names = columns.map(({ name, collation }, at) => {
      const other = comparedAs[at];
      const differs = collation && other.collation && collation !== other.collation;
      return differs ? `CONVERT(${quote(name)} USING ${other.charset}) COLLATE ${other.collation}` : quote(name);
    });
    const bare = (part: KeyPart, at: number): part is number =>
      Number.isSafeInteger(part) && columns[at].type.kind === 'integer';
    const list = keyList(parts, (part, at) => (bare(part, at) ? part : speller.literal(part, columns[at])));
    return `${columns.length === 1 ? names[0] : `(${names.join(', ')})`} IN (${list})`;
  },

  sortTerm(column, { table, bytewise, descending }) {
    const { kind } = column.type;
    let term = column.pseudo ? read(column, table) : quote(column.name);
    if (bytewise && !column.pseudo && (kind === 'text' || kind === 'enum' || kind === 'uuid')) {
      term = `CAST(CONVERT(CONCAT(${term}) USING utf8mb4) AS BINARY)`;
    }
    return descending ? `${term} DESC` : term;
  },

  sampleDigest(seed, columns) {
    const parts = columns.map(({ name, charset }) => {
      const text = charset ? `CONVERT(${quote(name)} USING utf8mb4)` : `CONCAT(${quote(name)})`;
      return `coalesce(CAST(${text} AS BINARY), '')`;
    });
    return `left(md5(concat_ws(':', CAST(${quoteText(seed)} AS BINARY), ${parts.join(', ')})), 8)`;
  },

  operand: (value) => (typeof value === 'boolean' ? Number(value) : value),
  asText: (expression) => expression,
  noLimit: '18446744073709551615',
};
