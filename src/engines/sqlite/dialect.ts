import { SqliteQueryCompiler, sql } from 'kysely';
import { isIndexed } from '../../model/schema.js';
import { asFields, eb, selectFrom } from '../sql/builder.js';
import { type Dialect, singleQuote, valuesList } from '../sql/dialect.js';
import { keyMatch, MANY_KEYS } from './key-match.js';
import { quoter } from './quoter.js';

const { quote } = quoter;

/** The source registers this function, as SQLite has no MD5. */
export const DIGEST_FUNCTION = 'subset_md5';

export const dialect: Dialect = {
  ...quoter,
  compiler: () => new SqliteQueryCompiler(),
  relation: quoter.tableName,
  read: (column) => quote(column.name),
  // A number would become text if it were cut too.
  readStart: ({ name }, length) =>
    `iif(length(${quote(name)}) > ${length}, substr(${quote(name)}, 1, ${length}), ${quote(name)})`,

  keyMatch(match, parts, table) {
    const hasKey = keyMatch(match, parts);
    const [rowid] = table.pseudoKey;
    const matchesRowid = match.columns.some((column) => column.autoIncrement || column.pseudo);
    if (!rowid || matchesRowid || parts[0].length < MANY_KEYS || !isIndexed(table, match.columns)) return hasKey;
    // Gathering the row ids first has the table read in its own order, and not by a jump for each row.
    const name = sql.id(rowid.name);
    const rowids = selectFrom(this.relation(table)).select(asFields([name]));
    return eb(name, 'in', rowids.where(hasKey));
  },

  literalRows(columns, rows) {
    const fields = columns.map(({ name, type, collation }, at) => {
      // The cast gives the field a text column's affinity, by which it compares with numbers.
      const value = type.kind === 'text' ? `CAST(column${at + 1} AS TEXT)` : `column${at + 1}`;
      return `${collation ? `${value} COLLATE ${quote(collation)}` : value} AS ${quote(name)}`;
    });
    return `SELECT ${fields.join(', ')} FROM (VALUES ${valuesList(rows, (value) => quoter.literal(value))})`;
  },

  sortTerm: ({ name, collation }, { bytewise, descending }) =>
    `${quote(name)}${bytewise && collation ? ' COLLATE BINARY' : ''}${descending ? ' DESC' : ''}`,

  sampleDigest(seed, columns) {
    const parts = columns.map(({ name }) => `coalesce(${quote(name)}, '')`);
    return `${DIGEST_FUNCTION}(${[singleQuote(seed), ...parts].join(" || ':' || ")})`;
  },

  // The driver binds a number as a REAL, and only a bigint as an INTEGER.
  operand(value) {
    if (typeof value === 'boolean') return value ? 1n : 0n;
    return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;
  },
  asText: (column) => column,
  noLimit: '-1',
};
