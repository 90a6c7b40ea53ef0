import { PostgresQueryCompiler, sql } from 'kysely';
import type { KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { compile, eb, selectFrom } from '../sql/builder.js';
import { type Dialect, valuesList } from '../sql/dialect.js';
import { keyMatch, periodKeys } from './key-match.js';
import { escapeText, quoter } from './quoter.js';
import { columnSql } from './row-id.js';

const { quote } = quoter;

/** A column of these kinds may have a type that the server cannot sort. */
const UNORDERED_KINDS = ['json', 'other', 'array'];

/** COPY takes no parameters, so values are written into the statement. Like parameters, they have no type of their own. */
class InliningCompiler extends PostgresQueryCompiler {
  protected override appendValue(value: unknown): void {
    if (value === null) {
      this.append('NULL');
    } else {
      this.append(escapeText(value instanceof Buffer ? `\\x${value.toString('hex')}` : String(value)));
    }
  }
}

export const dialect: Dialect = {
  ...quoter,
  compiler: () => new InliningCompiler(),
  // A table that others inherit from is read without their rows, as they are tables of their own.
  relation: (table) => `${table.partitioning || table.storedInChunks ? '' : 'ONLY '}${quoter.tableName(table)}`,
  read: (column, table) => `${columnSql(column, table)}${column.baseType === 'pg_catalog.money' ? '::numeric' : ''}`,
  readStart: ({ name, type }, length) => `substr(${quote(name)}${type.kind === 'bytes' ? '' : '::text'}, 1, ${length})`,
  somePages: (table, percent) => `${dialect.relation(table)} TABLESAMPLE SYSTEM (${percent}) REPEATABLE (0)`,
  keyMatch,

  literalRows(columns, rows) {
    // A cast to the declared type would test its domain too, which is a constraint of its own.
    const fields = columns.map(({ name, baseType, collation }, at) => {
      const value = `CAST(column${at + 1} AS ${baseType})`;
      return `${collation ? `${value} COLLATE ${collation}` : value} AS ${quote(name)}`;
    });
    return `SELECT ${fields.join(', ')} FROM (VALUES ${valuesList(rows, (value) => quoter.literal(value))}) given`;
  },

  sortTerm(column, { table, isKey, bytewise, descending }) {
    const { type, nullable, pseudo } = column;
    const mayLackOrder = !isKey && !pseudo && UNORDERED_KINDS.includes(type.kind);
    const isText = type.kind === 'text' || type.kind === 'enum';
    let term = columnSql(column, table);
    if (mayLackOrder || (bytewise && isText)) term += '::text COLLATE "C"';
    if (descending) term += ' DESC';
    // NULL sorts as the lowest value, as it does on the other engines.
    if (nullable) term += descending ? ' NULLS LAST' : ' NULLS FIRST';
    return term;
  },

  sampleDigest(seed, columns) {
    const parts = columns.map(({ name }) => `coalesce(${quote(name)}::text, '') COLLATE "C"`);
    return `left(md5(${[escapeText(seed), ...parts].join(" || ':' || ")}), 8) COLLATE "C"`;
  },

  operand: (value) => (value instanceof Buffer || value === null ? value : String(value)),
  asText: (column) => sql`${column}::text`,
  overlap: (left, right) => eb(left, '&&', right),
  noLimit: 'ALL',
};

/** Returns a query for the places, from 1, of those keys whose whole period the table's rows cover. */
export function coveredPeriods(table: Table, match: KeyMatch, parts: KeyParts): string {
  const { keys, period, overlaps } = periodKeys(match, parts, table);
  const rowPeriod = sql.id(match.columns[parts.length - 1].name);
  const covered = selectFrom(dialect.relation(table))
    .select(eb.fn.agg('range_agg', [rowPeriod]).as('_subset_covered'))
    .where(overlaps);
  return compile(keys.select('_subset_place').where(period, '<@', covered), dialect.compiler()).text;
}
