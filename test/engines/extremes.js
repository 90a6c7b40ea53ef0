import { IS_MARIADB } from '../support/mysql-flavour.js';

// Per engine, `type: [SQL literals]` for every built-in column type.

const quoted = (...values) => values.map((value) => `'${value.replaceAll("'", "''")}'`);
const TEXTS = quoted(
  '',
  ' padded ',
  'it\'s "q" \\ \\N \\. ; -- ? $1',
  'tab\tline\n\\.\nend',
  'é😀\u2028',
  'NULL',
  '007',
);
const JSONS = quoted('null', '{"b": 1, "a": [12345678901234567890.123456789, "\\"\\\\\\n"]}', '"text"');
const INFINITIES = quoted('infinity', '-infinity');

export const POSTGRES_PRELUDE = `CREATE TYPE mood AS ENUM ('', 'a,b', 'it''s');
  CREATE TYPE pair AS (n integer, label text);
  CREATE DOMAIN positive AS integer CHECK (VALUE > 0);`;

const postgres = {
  smallint: ['-32768', '32767'],
  integer: ['-2147483648', '2147483647'],
  bigint: ['-9223372036854775808', '9223372036854775807', '9007199254740993'],
  numeric: [...quoted('NaN', 'Infinity', '1.500'), `${'9'.repeat(200)}.${'1'.repeat(200)}`],
  'numeric(38,10)': [`-${'9'.repeat(28)}.${'9'.repeat(10)}`, '0.0000000001'],
  real: quoted('3.4028235e38', '1e-45', '1.2345678', '-0', 'NaN', '-Infinity'),
  'double precision': quoted('1.7976931348623157e308', '5e-324', '0.30000000000000004', '-0', 'NaN', 'Infinity'),
  money: quoted('-92233720368547758.08', '92233720368547758.07'),
  boolean: ['true', 'false'],
  text: [...TEXTS, "E'\\r\\n\\r\\x01\\x1a'", "repeat('é😀', 100000)"],
  'varchar(40)': TEXTS,
  'char(5)': quoted('', 'a', 'é😀'),
  '"char"': quoted('a', '\\'),
  name: quoted('x'.repeat(63)),
  bytea: [...quoted('', '\\x00ff5c270a0d'), "decode(repeat('00ff', 200000), 'hex')"],
  date: [...quoted('4713-01-01 BC', '0009-02-03', '5874897-12-31'), ...INFINITIES],
  timestamp: [...quoted('4713-01-01 00:00 BC', '294276-12-31 23:59:59.999999', '2024-03-10 02:30'), ...INFINITIES],
  timestamptz: [...quoted('1800-01-02 03:04:05.000001+05:45', '2024-11-03 01:30-02:30'), ...INFINITIES],
  time: quoted('00:00', '24:00', '23:59:59.999999'),
  timetz: quoted('00:00+15:59', '24:00-15:59'),
  interval: quoted('178000000 years', '-1 year +2 days -00:00:00.000001', '-1 day -02:00'),
  uuid: quoted('00000000-0000-0000-0000-000000000000', 'ffffffff-ffff-ffff-ffff-ffffffffffff'),
  json: [...JSONS, ...quoted('{"a":1,  "a":2}', '"\\u0000"')],
  jsonb: JSONS,
  jsonpath: quoted('$.a[*] ? (@ > 1)'),
  xml: quoted('<a b="&amp;">é</a>', 'just <b/> content'),
  'bit(3)': ["B'101'"],
  varbit: ["B''", `B'${'01'.repeat(50)}'`],
  inet: quoted('192.0.2.1/24', '::ffff:192.0.2.1'),
  cidr: quoted('2001:db8::/32'),
  macaddr: quoted('ff:ff:ff:ff:ff:ff'),
  macaddr8: quoted('08:00:2b:01:02:03:04:05'),
  point: quoted('(0.30000000000000004,-1e308)'),
  line: quoted('{1,-1,0}'),
  lseg: quoted('[(0,0),(1,1)]'),
  box: quoted('(1,1),(0,0)'),
  path: quoted('[(0,0),(1,1)]', '((0,0),(1,1),(2,0))'),
  polygon: quoted('((0,0),(1,1),(2,0))'),
  circle: quoted('<(0,0),0.1>'),
  tsvector: quoted("'it''s':1A b:2", ''),
  tsquery: quoted('a & !b:* <-> c'),
  int4range: quoted('empty', '(,)', '[1,5)'),
  int8range: quoted('[9007199254740993,)'),
  numrange: quoted('(0.10,0.20]'),
  daterange: quoted('[2024-01-02,infinity)'),
  tsrange: quoted('[2024-01-02 03:04:05.000006,)'),
  tstzrange: quoted('[2024-01-02 03:04:05+05:45,)'),
  int4multirange: quoted('{}', '{[1,2),[5,9)}'),
  int8multirange: quoted('{[9007199254740993,)}'),
  nummultirange: quoted('{(0.10,0.20]}'),
  datemultirange: quoted('{[2024-01-02,2024-02-01)}'),
  tsmultirange: quoted('{[2024-01-02,)}'),
  tstzmultirange: quoted('{[2024-01-02 00:00+01,)}'),
  oid: ['4294967295'],
  regtype: quoted('integer'),
  xid8: quoted('18446744073709551615'),
  tid: quoted('(1,2)'),
  pg_lsn: quoted('FFFFFFFF/FFFFFFFF'),
  pg_snapshot: quoted('10:20:10,14'),
  'integer[]': quoted('{}', '{{1,NULL},{3,4}}', '[-1:0]={1,2}'),
  'numeric[]': quoted('{12345678901234567890.123456789,NaN}'),
  'text[]': quoted('{"NULL",NULL,"","a,b","{\\"\\\\}"}'),
  'bytea[]': quoted('{"\\\\x00ff"}'),
  mood: quoted('', 'a,b', "it's"),
  pair: quoted('(,)', '(1,"a,""b""")'),
  positive: ['1'],
};

const BYTES = ["x''", "x'00ff5c270a0d1a09'"];
const shape = (text) => [`ST_GeomFromText('${text}')`];
const integers = (type, bits) => ({
  [type]: [`${-(2n ** (bits - 1n))}`, `${2n ** (bits - 1n) - 1n}`],
  [`${type} UNSIGNED`]: ['0', `${2n ** bits - 1n}`],
});

const mysql = {
  ...integers('TINYINT', 8n),
  ...integers('SMALLINT', 16n),
  ...integers('MEDIUMINT', 24n),
  ...integers('INT', 32n),
  ...integers('BIGINT', 64n),
  'INT(5) ZEROFILL': ['42'],
  BOOLEAN: ['0', '1', '7'],
  'DECIMAL(65,30)': [`-${'9'.repeat(35)}.${'9'.repeat(30)}`, `0.${'0'.repeat(29)}1`],
  FLOAT: ['3.4028234e38', '1.17549435e-38', '1.2345678', '16777215'],
  'FLOAT(7,2)': ['12345.67'],
  DOUBLE: ['1.7976931348623157e308', '2.2250738585072014e-308', '0.30000000000000004'],
  'BIT(1)': ['0', '1'],
  'BIT(64)': ['49', '18446744073709551615'],
  DATE: quoted('0000-00-00', '2024-00-00', '0009-02-03', '9999-12-31'),
  'DATETIME(6)': quoted('0000-00-00 00:00:00', '2024-03-10 02:30:00.000001', '9999-12-31 23:59:59.999999'),
  'TIMESTAMP(6) NULL': quoted('0000-00-00 00:00:00', '1970-01-01 00:00:01', '2038-01-19 03:14:07.999999'),
  'TIME(6)': quoted('-838:59:59', IS_MARIADB ? '838:59:59.999999' : '838:59:58.999999', '-00:00:00.000001'),
  YEAR: ['0', '1901', '2155'],
  'CHAR(5)': quoted('', ' a', 'é😀'),
  'VARCHAR(40)': TEXTS,
  'VARCHAR(9) CHARACTER SET latin1': [...quoted('é€'), "_latin1 x'81ff'"],
  'VARCHAR(9) CHARACTER SET utf16': quoted('é😀'),
  TINYTEXT: ["CONVERT(x'000d0a0d1a' USING utf8mb4)"],
  TEXT: TEXTS,
  MEDIUMTEXT: ["REPEAT('é😀', 100000)"],
  LONGTEXT: TEXTS,
  'BINARY(9)': BYTES,
  'VARBINARY(9)': BYTES,
  TINYBLOB: BYTES,
  BLOB: BYTES,
  MEDIUMBLOB: ["REPEAT(x'00ff', 200000)"],
  LONGBLOB: BYTES,
  "ENUM('2','1','a,b','it''s','')": quoted('2', '1', 'a,b', "it's", ''),
  "SET('2','1','x y')": quoted('', '1', '2,1,x y'),
  JSON: JSONS,
  ...(IS_MARIADB && {
    UUID: quoted('00000000-0000-0000-0000-000000000000', '123e4567-e89b-12d3-a456-426614174000'),
    INET4: quoted('192.0.2.1'),
    INET6: quoted('2001:db8::1', '2001:db8:1:2::34'),
  }),
  GEOMETRY: ["ST_GeomFromText('POINT(1 2)', 4326)"],
  POINT: shape('POINT(0.30000000000000004 -1e308)'),
  LINESTRING: shape('LINESTRING(0 0,1 1)'),
  POLYGON: shape('POLYGON((0 0,1 1,2 0,0 0))'),
  MULTIPOINT: shape('MULTIPOINT(0 0,1 1)'),
  MULTILINESTRING: shape('MULTILINESTRING((0 0,1 1))'),
  MULTIPOLYGON: shape('MULTIPOLYGON(((0 0,1 1,2 0,0 0)))'),
  GEOMETRYCOLLECTION: shape('GEOMETRYCOLLECTION(POINT(1 2))'),
};

/** In SQLite any column may hold any of these. */
const ANYTHING = [
  ...['-9223372036854775808', '9223372036854775807', '9007199254740993', '42'],
  ...['42.0', '0.30000000000000004', '1.7976931348623157e308', '5e-324', '9e999', '-9e999'],
  ...TEXTS,
  ...["CAST(x'610062' AS TEXT)", "CAST(x'ff' AS TEXT)", "CAST(x'0d0a' AS TEXT)", "'2024-03-09T08:05:00.250Z'"],
  ...BYTES,
];
const SQLITE_TYPES = ['', 'INTEGER', 'REAL', 'TEXT', 'BLOB', 'NUMERIC', 'DECIMAL(10,2)', 'BOOLEAN', 'DATETIME', 'JSON'];

export const EXTREMES = { postgres, mysql, sqlite: Object.fromEntries(SQLITE_TYPES.map((type) => [type, ANYTHING])) };
