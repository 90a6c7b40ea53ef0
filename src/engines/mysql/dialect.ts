import { type Expression, MysqlQueryCompiler, sql } from 'kysely';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Column, Table, ValueType } from '../../model/schema.js';
import type { Row, Value } from '../../model/values.js';
import { eb, type Predicate, tuple } from '../sql/builder.js';
import { type Dialect, keyList, type SortOptions } from '../sql/dialect.js';
import { EXACT_SETTINGS, type QuerySettings } from './client-settings.js';
import { quote, quoter } from './quoter.js';

/** In these character sets, every stored byte sequence has a Unicode form that leads back to it. */
const LOSSLESS = /^(utf8|utf16|utf32|ucs2|latin1$)/;
/** This is the length of a timestamp's text, up to its seconds. */
const WHOLE_SECONDS = 19;

/** This is one column of a `KeyMatch`, with its part of every key. */
interface MatchedColumn {
  column: Column;
  comparedAs: Column;
  parts: KeyPart[];
}

/** CAST(… AS BINARY) would give NULL for a result that is longer than max_allowed_packet. */
const bytesOf = (text: string): string => `CONVERT(${text} USING binary)`;
const inUnicode = (text: string): string => `CONVERT(${text} USING utf8mb4)`;

/** Returns a literal that means the same under every sql_mode. Modes differ on backslashes, and on the empty string. */
function literal(value: Value, column?: Column): string {
  const plain = quoter.literal(value, column);
  if (plain !== "''" && !(plain.startsWith("'") && plain.includes('\\'))) return plain;
  return `_utf8mb4 x'${Buffer.from(String(value)).toString('hex')}'`;
}

/** Values are escaped here and not by the driver, which would take a `?` in the user's SQL for a placeholder. */
class InliningCompiler extends MysqlQueryCompiler {
  protected override appendValue(value: unknown): void {
    this.append(literal(value as Value));
  }
}

/** In a list of rows, MariaDB compares a literal's bytes with the column's, and does not convert them first. */
function inCharsetOf({ charset, collation }: Column, value: string | number): string | number {
  if (typeof value === 'number' || charset === undefined || /^(utf8|binary)/.test(charset)) return value;
  const hasSameBytes = /^'[ -~]*'$/.test(value) && !/^(ucs2|utf16|utf32)/.test(charset);
  return hasSameBytes ? value : `CONVERT(${value} USING ${charset}) COLLATE ${collation}`;
}

const TEMPORAL_CASTS: Partial<Record<ValueType['kind'], string>> = {
  date: 'DATE',
  time: 'TIME',
  timestamp: 'DATETIME',
};

/** Returns a literal that compares as the column's own values do. */
function typedLiteral(value: Value, column: Column): string {
  const { type, charset, collation } = column;
  const text = literal(value, column);
  if (charset !== undefined) return `CONVERT(${text} USING ${quote(charset)}) COLLATE ${quote(String(collation))}`;
  const cast = TEMPORAL_CASTS[type.kind];
  if (cast === undefined) return text;
  return `CAST(${text} AS ${cast}${'precision' in type ? `(${type.precision})` : ''})`;
}

function timestampLength({ type }: Column): number {
  return type.kind === 'timestamp' && type.precision > 0 ? WHOLE_SECONDS + 1 + type.precision : WHOLE_SECONDS;
}

/** Returns a timestamp's text with as many decimals as the column prints, where that loses nothing. */
function withDecimalsOf(column: Column, text: string): string {
  const decimals = text.slice(WHOLE_SECONDS + 1).replace(/0+$/, '');
  return `${text.slice(0, WHOLE_SECONDS)}.${decimals}`.padEnd(timestampLength(column), '0').replace(/\.$/, '');
}

/** Writes SQL for reading rows that gives the same values whichever settings the session has. */
export class MysqlDialect implements Dialect {
  readonly quote = quote;
  readonly tableName = quoter.tableName;
  readonly literal = literal;
  readonly noLimit = '18446744073709551615';
  /** Maps columns that no table has to the SQL that they stand for. */
  readonly computed = new WeakMap<Column, string>();
  private readonly padsChars: boolean;

  constructor(readonly settings: QuerySettings) {
    this.padsChars = settings.sqlMode.includes('PAD_CHAR_TO_FULL_LENGTH');
  }

  compiler(): InliningCompiler {
    return new InliningCompiler();
  }

  relation({ schema, name }: Table): string {
    return `${quote(schema)}.${quote(name)}`;
  }

  read(column: Column, table: Table): string {
    const computed = this.computed.get(column);
    if (computed) return computed;
    if (column.pseudo === 'digest') return this.digestOf(table.columns);
    if (column.pseudo === 'copy') return `ROW_NUMBER() OVER (PARTITION BY ${this.digestOf(table.columns)})`;
    const { charset } = column;
    const value = this.whole(column);
    if (charset === undefined || LOSSLESS.test(charset)) return value;
    const unicode = inUnicode(value);
    // Text that would not come back the same is sent in both forms, behind a byte that UTF-8 never has.
    return `IF(${bytesOf(`CONVERT(${unicode} USING ${charset})`)} <=> ${bytesOf(value)}, ${bytesOf(unicode)},
      CONCAT(x'ff', HEX(${value}), ':', ${bytesOf(unicode)}))`;
  }

  readStart({ name, charset }: Column, length: number): string {
    return `LEFT(${charset === undefined ? quote(name) : inUnicode(quote(name))}, ${length})`;
  }

  literalRows(columns: Column[], rows: Row[]): string {
    // The two servers write VALUES differently, and name its columns differently. Both take a union.
    const selects = rows.map((row, index) => {
      const fields = columns.map((column, at) => typedLiteral(row[at], column));
      return `SELECT ${index > 0 ? fields : fields.map((field, at) => `${field} AS ${quote(columns[at].name)}`)}`;
    });
    return selects.join(' UNION ALL ');
  }

  keyMatch(match: KeyMatch, parts: KeyParts, table: Table): Predicate {
    const { columns, comparedAs } = match;
    if (columns[0].pseudo) {
      const digests = new Set(parts[0].map((digest) => literal(String(digest))));
      return eb(sql.raw(this.digestOf(table.columns)), 'in', sql.raw(`(${[...digests].join(',')})`));
    }
    const all = columns.map((column, at) => ({ column, comparedAs: comparedAs[at], parts: parts[at] }));
    const plain = all.filter(({ column }) => this.stored(column) === quote(column.name));
    if (plain.length === 0 || plain.length === all.length) return this.inList(all);
    // No index serves an expression, so the plain columns are matched by themselves too.
    return eb.and([this.inList(plain), this.inList(all)]);
  }

  sortTerm(column: Column, { table, bytewise, descending }: SortOptions): string {
    const { kind } = column.type;
    let term = column.pseudo ? this.read(column, table) : quote(column.name);
    if (bytewise && !column.pseudo && (kind === 'text' || kind === 'enum' || kind === 'uuid')) {
      term = bytesOf(inUnicode(kind === 'text' && column.charset ? this.stored(column) : `CONCAT(${term})`));
    }
    return descending ? `${term} DESC` : term;
  }

  sampleDigest(seed: string, columns: Column[]): string {
    const parts = columns.map((column) => this.samplePart(column));
    return `left(md5(concat_ws(':', ${bytesOf(literal(seed))}, ${parts.join(', ')})), 8)`;
  }

  /** Returns SQL for the bytes that a column adds to the text by which a row is sampled. */
  samplePart(column: Column): string {
    const value = this.stored(column);
    return `coalesce(${bytesOf(column.charset ? inUnicode(value) : `CONCAT(${value})`)}, x'')`;
  }

  /** Returns SQL for the row id of a table without a key. It uses SHA-2, as MySQL 9.6 has no MD5(). */
  digestOf(columns: Column[]): string {
    const parts = columns.map((column) => `coalesce(sha2(${this.whole(column)}, 256), '-')`);
    return `left(sha2(concat(${parts.join(', ')}), 256), 32)`;
  }

  operand(value: Value | boolean): Value {
    return typeof value === 'boolean' ? Number(value) : value;
  }

  asText(column: Expression<unknown>): Expression<unknown> {
    return column;
  }

  private isShownInLocalTime({ type }: Column): boolean {
    return type.kind === 'timestamp' && type.zoned === true && this.settings.timeZone !== EXACT_SETTINGS.timeZone;
  }

  /** Returns the column as it would be printed in UTC, and without padding. */
  private stored(column: Column): string {
    const name = quote(column.name);
    // In MariaDB's ORACLE mode, RTRIM gives NULL for an empty result.
    if (this.padsChars && column.type.kind === 'text' && column.type.padded) {
      return `COALESCE(RTRIM(${name}), LEFT(${name}, 0))`;
    }
    if (!this.isShownInLocalTime(column)) return name;
    // UNIX_TIMESTAMP takes the stored instant. CONVERT_TZ would confuse the two hours that share a local time.
    const instant = `TIMESTAMP'1970-01-01 00:00:00' + INTERVAL UNIX_TIMESTAMP(${name}) SECOND`;
    const text = `LEFT(DATE_FORMAT(${instant}, '%Y-%m-%d %H:%i:%s.%f'), ${timestampLength(column)})`;
    return `IF(UNIX_TIMESTAMP(${name}) > 0, ${text}, CONCAT(${name}))`;
  }

  /** Returns the column with all its digits. A FLOAT is printed with only six, unless it is widened first. */
  private whole(column: Column): string {
    const { name, type } = column;
    return type.kind === 'float' && type.bits === 32 ? `(${quote(name)} * 1e0)` : this.stored(column);
  }

  private inList(matched: MatchedColumn[]): Predicate {
    const operands = matched.map((each) => sql.raw(this.keyOperand(each)));
    const parts = matched.map((each) => each.parts);
    const columns = matched.map(({ column }) => column);
    if (matched.length === 1) {
      const list = keyList(parts, (part) => this.keyLiteral(part, columns[0]));
      return eb(operands[0], 'in', sql.raw(`(${list})`));
    }
    const collated = matched.map(({ column, comparedAs }) =>
      column.collation && comparedAs.collation ? comparedAs : column,
    );
    const list = keyList(parts, (part, at) => inCharsetOf(collated[at], this.keyLiteral(part, columns[at])));
    return eb(tuple(operands), 'in', sql.raw(`(${list})`));
  }

  /** Returns the column under the collation by which its link compares. */
  private keyOperand({ column, comparedAs: { charset, collation } }: MatchedColumn): string {
    const value = this.stored(column);
    const differs = column.collation && collation && column.collation !== collation;
    return differs ? `CONVERT(${value} USING ${charset}) COLLATE ${collation}` : value;
  }

  private keyLiteral(part: KeyPart, column: Column): string | number {
    if (typeof part === 'number' && Number.isSafeInteger(part) && column.type.kind === 'integer') return part;
    return literal(this.isShownInLocalTime(column) ? withDecimalsOf(column, String(part)) : part, column);
  }
}

/** Returns SQL for 32 hex digits that tell a row from every different one. */
export function digestOf(columns: Column[]): string {
  return new MysqlDialect(EXACT_SETTINGS).digestOf(columns);
}
