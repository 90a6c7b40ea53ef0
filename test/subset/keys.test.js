import { expectRows, target, testCases } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { tangle } from '../support/tangle.js';

const TEXTS = [
  "'decoy'",
  `'it''s'`,
  `'"a",b'`,
  "'{x}'",
  "'back\\slash'",
  "'NULL'",
  "''",
  "' é😀'",
  "'007'",
  "'line\nbreak'",
];
const BIG = ['9007199254740992', '9007199254740993', '9223372036854775807', '-9223372036854775808'];
const DECIMALS = ['12345678901234567890.0000000001', '12345678901234567890.0000000002', '0.1'];
const INSTANTS = ["'2024-03-10 02:30:00.000001'", "'2024-03-10 02:30:00.000002'"];
const UUIDS = ["'00000000-0000-1000-8000-000000000000'", "'ffffffff-ffff-4fff-bfff-ffffffffffff'"];
const BYTES = ['fffe', 'ffff', '00', '0000', '5c27'];
const HEX_LITERALS = BYTES.map((hex) => `x'${hex}'`);

/** [parent's type, child's type, values]. The first value is a decoy that a rounded or mangled key would fetch. */
const KEYS = {
  postgres: [
    ['text', 'varchar(20)', TEXTS],
    ['bigint', 'bigint', BIG],
    ['bigint', 'smallint', ['1', '2']],
    ['numeric', 'integer', ['1', '2.00']],
    ['numeric', 'numeric(30,10)', DECIMALS],
    ['float8', 'float8', ['0.3', '0.30000000000000004']],
    ['timestamp', 'timestamp', INSTANTS],
    ['timestamptz', 'timestamptz', [...INSTANTS, "'infinity'"]],
    ['date', 'date', ["'2024-03-09'", "'2024-03-10'"]],
    ['uuid', 'uuid', UUIDS],
    ['bytea', 'bytea', BYTES.map((hex) => `'\\x${hex}'`)],
    ['char(4)', 'char(6)', ["'a'", "'ab'"]],
    ['bit(3)', 'bit(3)', ["B'100'", "B'101'"]],
    ['integer[]', 'integer[]', ["'{1}'", "'{1,2}'", "'{}'"]],
  ],
  mysql: [
    ['VARCHAR(20)', 'VARCHAR(30)', TEXTS],
    ['VARCHAR(9) CHARACTER SET latin1', 'VARCHAR(9) CHARACTER SET latin1', ["'a'", "'é'"]],
    ['BIGINT', 'BIGINT', BIG],
    ['BIGINT UNSIGNED', 'BIGINT UNSIGNED', ['18446744073709551614', '18446744073709551615', '0']],
    ['DECIMAL(30,10)', 'DECIMAL(30,10)', DECIMALS],
    ['FLOAT', 'FLOAT', ['1.23457', '1.2345678']],
    ['DATETIME(6)', 'DATETIME(6)', INSTANTS],
    ['TIMESTAMP(6)', 'TIMESTAMP(6)', INSTANTS],
    ...(IS_MARIADB ? [['UUID', 'UUID', UUIDS]] : []),
    ['VARBINARY(4)', 'VARBINARY(4)', HEX_LITERALS],
    ['BIT(8)', 'BIT(8)', ['49', '1']],
    ["ENUM('2','1')", "ENUM('2','1')", ["'2'", "'1'"]],
  ],
  sqlite: [
    ['TEXT', 'TEXT', [...TEXTS, "CAST(x'ff' AS TEXT)"]],
    ['INTEGER', 'INTEGER', BIG],
    ['INTEGER', 'TEXT', ['1', '2']],
    ['REAL', 'REAL', ['0.3', '0.30000000000000004']],
    ['BLOB', 'BLOB', HEX_LITERALS],
    ['', '', ["'1'", '1', "x'31'", '1.5']],
  ],
};

/** Each row holds its place in `values` as `n`, so results can be read without printing a key. */
function linkedPair([parentType, childType, values], index) {
  const rows = values.map((value, place) => `(${value}, ${place})`).join(', ');
  return [
    [`parent_${index}`, [`id ${parentType} PRIMARY KEY, n INTEGER`, rows]],
    [`child_${index}`, [`id ${childType} PRIMARY KEY, n INTEGER`, rows, `(id) REFERENCES parent_${index} (id)`]],
  ];
}

for (const [start, end] of [
  ['parent', 'child'],
  ['child', 'parent'],
]) {
  testEngines(`keys of awkward types lead from ${start} to ${end}`, async (t, engine) => {
    const keys = KEYS[engine];
    const pair = await createPair(t, engine, tangle(Object.fromEntries(keys.flatMap(linkedPair)))(engine));
    const initial_targets = keys.map((_, index) => ({ table: `${start}_${index}`, where: 'n > 0' }));
    await subset(t, { ...pair, initial_targets });
    for (const [index, [type, , values]] of keys.entries()) {
      const places = [...values.keys()].slice(1);
      await expectRows(t, pair.destination, { [`SELECT n FROM ${end}_${index} /* ${type} */`]: places });
    }
  });
}

const CASELESS = { postgres: 'citext', mysql: 'VARCHAR(9) COLLATE utf8mb4_general_ci', sqlite: 'TEXT COLLATE NOCASE' };
const caselessKeys = (engine) =>
  (engine === 'postgres' ? 'CREATE EXTENSION citext;' : '') +
  tangle({
    codes: [`code ${CASELESS[engine]} PRIMARY KEY, n INTEGER`, "('ABC', 1), ('xyz', 2)"],
    uses: [
      // In SQLite it is the parent's collation that counts.
      `id INTEGER PRIMARY KEY, code ${engine === 'sqlite' ? 'TEXT' : CASELESS[engine]}`,
      "(1, 'abc'), (2, 'Abc'), (3, 'XYZ')",
      '(code) REFERENCES codes (code)',
    ],
  })(engine);
const CASELESS_ROWS = { codes: ['ABC|1'], uses: ['1|abc', '2|Abc'] };

testCases([
  {
    title: 'keys equal by collation lead to children',
    sql: caselessKeys,
    config: target('codes', 'n = 1'),
    rows: CASELESS_ROWS,
  },
  {
    title: 'keys equal by collation lead to one parent, and make no orphans',
    sql: caselessKeys,
    config: target('uses', 'id < 3'),
    rows: CASELESS_ROWS,
    check: (t, { report }) => t.deepEqual(report.warnings, []),
  },
]);
