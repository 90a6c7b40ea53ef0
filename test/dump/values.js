// Awkward values that every engine can hold, with each engine's way to write and read them exactly.
import fc from 'fast-check';
import { IS_MARIADB } from '../support/mysql-flavour.js';

const hex = (value) => Buffer.from(value).toString('hex');

const TEXT_LITERALS = {
  postgres: (text) => `convert_from('\\x${hex(text)}', 'UTF8')`,
  mysql: (text) => `CONVERT(x'${hex(text)}' USING utf8mb4)`,
  sqlite: (text) => `CAST(x'${hex(text)}' AS TEXT)`,
};
const TEXT_READERS = {
  postgres: (column) => `encode(convert_to(${column}::text, 'UTF8'), 'hex')`,
  mysql: (column) => `HEX(CAST(${column} AS CHAR))`,
  sqlite: (column) => `hex(${column})`,
};

const FRAGMENTS = [...`'"\`\\\t\n\r ;%?$&<>é😀\u2028\x01\x1a\x7f`, '\r\n', '\\N', '\n\\.\n', '--', '/*', ']]>', 'NULL'];
const withoutTrailingZeros = (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
const days = fc
  .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString());
const digits = (maxLength) => fc.stringMatching(new RegExp(`^[0-9]{1,${maxLength}}$`));

/** JSON.parse, but each number becomes `{digits}`, so that none is rounded. */
export function parseExactJson(text) {
  const tokens = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(text.replace(tokens, (token) => (token.startsWith('"') ? token : `{"digits":"${token}"}`)));
}

/**
 * Per kind: the column `types` on PostgreSQL, MySQL and SQLite; fixed `edges` and `random` values, as text;
 * and `normal`, which gives two spellings of one value the same form.
 */
export const KINDS = {
  whole: {
    types: ['bigint', 'BIGINT', 'INTEGER'],
    edges: ['-9223372036854775808', '9223372036854775807', '9007199254740993', '0'],
    random: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String),
  },
  exact: {
    types: ['numeric(38,10)', 'DECIMAL(38,10)', 'TEXT'],
    edges: [`-${'9'.repeat(28)}.${'9'.repeat(10)}`, '0.0000000001', '100'],
    random: fc.tuple(fc.bigInt({ min: -(10n ** 27n), max: 10n ** 27n }), digits(10)).map((parts) => parts.join('.')),
    normal: withoutTrailingZeros,
  },
  approximate: {
    types: ['double precision', 'DOUBLE', 'REAL'],
    edges: ['0.30000000000000004', '1.7976931348623157e308', '2.2250738585072014e-308', '42', '1e21'],
    random: fc.double({ min: -1e300, max: 1e300, noNaN: true }).map(String),
    normal: (text) => String(Number(text)),
  },
  words: {
    types: ['text', 'TEXT', 'TEXT'],
    edges: ['', ' ', '007', '1e3', 'null', ...FRAGMENTS],
    random: fc.string({ unit: fc.oneof(fc.constantFrom(...FRAGMENTS), fc.string({ unit: 'grapheme', maxLength: 2 })) }),
  },
  octets: {
    types: ['bytea', 'BLOB', 'BLOB'],
    edges: ['', '00', '5c4e', 'ff27220d0a1a5c'],
    random: fc.uint8Array({ maxLength: 40 }).map(hex),
  },
  flag: {
    types: ['boolean', 'BOOLEAN', 'BOOLEAN'],
    edges: ['0', '1'],
    random: fc.constantFrom('0', '1'),
    normal: (text) => ({ true: '1', false: '0' })[text] ?? text,
  },
  calendar_day: {
    types: ['date', 'DATE', 'DATE'],
    edges: ['0009-02-03', '1582-10-10', '9999-12-31'],
    random: days.map((day) => day.slice(0, 10)),
  },
  moment: {
    types: ['timestamp', 'DATETIME(6)', 'DATETIME'],
    edges: ['2024-03-10 02:30:00', '9999-12-31 23:59:59.999999', '1969-12-31 23:59:59.000001'],
    random: fc.tuple(days, digits(6)).map(([day, fraction]) => `${day.slice(0, 19).replace('T', ' ')}.${fraction}`),
    normal: (text) => withoutTrailingZeros(text.replace('T', ' ')),
  },
  document: {
    types: ['json', 'JSON', 'JSON'],
    // MySQL's own JSON column cannot hold the longer number.
    edges: [
      `[${IS_MARIADB ? '12345678901234567890.123456789' : '18446744073709551615'}, null]`,
      '{"__proto__": "\\"\\\\\\n"}',
      '[]',
    ],
    random: fc.array(fc.oneof(fc.integer(), fc.constantFrom(...FRAGMENTS))).map((items) => JSON.stringify(items)),
    normal: (text) => JSON.stringify(parseExactJson(text)),
  },
};

const kinds = Object.entries(KINDS);
const rowFrom = (valueFor) => Object.fromEntries(kinds.map(([name, kind]) => [name, valueFor(kind, name)]));
const EDGE_ROWS = KINDS.words.edges.map((_, index) => rowFrom(({ edges }) => edges[index] ?? null));

/** Lists of `{kind: text or null}`: every edge, then random rows. */
export const awkwardRows = fc
  .array(fc.record(rowFrom(({ random }) => fc.option(random, { freq: 10 }))), { minLength: 60, maxLength: 60 })
  .map((rows) => [...EDGE_ROWS, ...rows]);

export const normalRow = (row) =>
  rowFrom(({ normal = String }, name) => (row[name] === null ? null : normal(row[name])));

function literal(engine, name, value) {
  if (value === null) return 'NULL';
  if (name === 'octets') return engine === 'postgres' ? `'\\x${value}'` : `x'${value}'`;
  if (name === 'words') return TEXT_LITERALS[engine](value);
  if (name === 'document') return TEXT_LITERALS[engine](value) + (engine === 'postgres' ? '::json' : '');
  if (name === 'approximate' && engine === 'sqlite') {
    // SQLite's own reading of decimal digits can be off in the last place.
    const bits = Buffer.alloc(8);
    bits.writeDoubleBE(Number(value));
    return `ieee754_from_blob(x'${hex(bits)}')`;
  }
  return `'${value}'`;
}

/** SQL for the table `awkward`. */
export function awkwardTable(engine, rows) {
  const place = ['postgres', 'mysql', 'sqlite'].indexOf(engine);
  const tuples = rows.map((row, id) => `(${id}, ${kinds.map(([name]) => literal(engine, name, row[name]))})`);
  return `CREATE TABLE awkward (id INTEGER PRIMARY KEY, ${kinds.map(([name, { types }]) => `${name} ${types[place]}`)});
    INSERT INTO awkward VALUES ${tuples.join(',\n')};`;
}

/** The rows of `awkward` in normal form. Everything travels as hex, so the client cannot alter it. */
export async function readAwkward(database) {
  const { engine } = database;
  const isRawDouble = (name) => name === 'approximate' && engine === 'sqlite';
  const read = (name) => {
    if (name === 'octets') return engine === 'postgres' ? `encode(${name}, 'hex')` : `hex(${name})`;
    return isRawDouble(name) ? `hex(ieee754_to_blob(${name}))` : TEXT_READERS[engine](name);
  };
  const decode = (name, field) => {
    const bytes = Buffer.from(field, 'hex');
    if (name === 'octets') return hex(bytes);
    return String(isRawDouble(name) ? bytes.readDoubleBE() : bytes);
  };
  const names = Object.keys(KINDS);
  const columns = names.map((name) => `CASE WHEN ${name} IS NOT NULL THEN ${read(name)} END`);
  const rows = await database.rows(`SELECT ${columns} FROM awkward ORDER BY id`);
  return rows.map((fields) =>
    normalRow(
      Object.fromEntries(names.map((name, at) => [name, fields[at] === null ? null : decode(name, fields[at])])),
    ),
  );
}
