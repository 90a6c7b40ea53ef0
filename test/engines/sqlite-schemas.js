import fc from 'fast-check';

/** Names, some of which look like SQL, like the shell's commands, or like each other. */
const NAMES = [
  ...['plain', 'Mixed', 'order', 'check', 'primary', 'references', 'go', 'two words', 'a.b', "it's", 'say "hi"'],
  ...[
    'back`tick',
    'open(',
    'close)',
    'a,b',
    'semi;colon',
    '--dashes',
    '/*star',
    'é',
    'É',
    '😀',
    '__proto__',
    '?',
    '$1',
  ],
  ...[
    'rowid',
    'oid',
    'line\n/\nbreak',
    'return\r\nkey',
    '\n.quit\n',
    'WITHOUT ROWID',
    'content=',
    '%_\\',
    '12',
    'found',
  ],
];
const GAPS = [
  ...[' ', ' ', ' ', '\n', '\r\n', '\t', " -- it's ), CHECK (\n", ' /* "REFERENCES x, AUTOINCREMENT */ '],
  ...[' /*\n/\ngo\n.quit\n# */ ', ' -- WITHOUT ROWID;\n', ' /* USING fts5, content= */ '],
];
const ENDINGS = ['', '', ' -- the end', ' /* the end */', ' /* open'];
const TEXTS = [
  ...["''", "'it''s'", "'a\r\nb'", "'\n/\n'", "'\ngo\n.quit\n#'", "'-- ;'", "'/*'", "'é😀'", "'007'", "'\\'", "'$&'"],
  "'REFERENCES x (y)'",
];
const DEFAULTS = [...TEXTS, '-1', '+2.50', '0x1F', "x'00ff'", 'NULL', 'TRUE', 'CURRENT_TIMESTAMP', '(4\n/\n2)', 'word'];
const VALUES = {
  INTEGER: ['0', '-7', '9007199254740993', '-9223372036854775808'],
  REAL: ['0.1', '2.0', '-1e300', '9e999'],
  TEXT: TEXTS,
  BLOB: ["x''", "x'00ff'"],
};
const ANY_VALUE = Object.values(VALUES).flat();
const TYPES = [
  ...Object.keys(VALUES),
  '',
  'ANY',
  'VARCHAR(5)',
  'DECIMAL(9, 2)',
  'UNSIGNED BIG INT',
  'DATETIME',
  'JSON',
];
const ACTIONS = ['', 'ON DELETE CASCADE', 'ON UPDATE SET NULL ON DELETE SET DEFAULT', 'MATCH FULL ON DELETE NO ACTION'];
const DEFERRALS = ['', '', 'DEFERRABLE INITIALLY DEFERRED', 'NOT DEFERRABLE'];

/** Makes every choice from a list of numbers, so that a failing case shrinks towards the first choices. */
class Chooser {
  #at = 0;

  constructor(numbers) {
    this.numbers = numbers;
  }

  one(choices) {
    return choices[this.numbers[this.#at++ % this.numbers.length] % choices.length];
  }

  maybe(text) {
    return this.one(['', '', text]);
  }

  /** Takes a name out of a list, so that it is used once. */
  take(names) {
    return names.splice(names.indexOf(this.one(names)), 1)[0];
  }

  quoted(name) {
    const inQuotes = (mark) => mark + name.replaceAll(mark, mark + mark) + mark;
    return this.one([
      inQuotes('"'),
      inQuotes('`'),
      `[${name}]`,
      /^(plain|Mixed|go|é)$/.test(name) ? name : `[${name}]`,
    ]);
  }

  /** Joins the parts of a statement with spaces, line ends and comments. */
  joined(...parts) {
    return parts.filter(Boolean).reduce((sql, part) => sql + this.one(GAPS) + part);
  }
}

function drawColumn(choose, name, strict) {
  const type = choose.one(strict ? [...Object.keys(VALUES), 'ANY'] : TYPES);
  const quoted = choose.quoted(name);
  const sql = choose.joined(
    quoted,
    type,
    choose.maybe(choose.one(['NOT NULL', 'NOT NULL ON CONFLICT IGNORE', 'NULL'])),
    choose.maybe(`DEFAULT ${choose.one(DEFAULTS)}`),
    choose.maybe(`COLLATE ${choose.one(['NOCASE', '"rtrim"', 'binary'])}`),
    choose.maybe(`CONSTRAINT ${choose.quoted(choose.one(NAMES))} CHECK (typeof(${quoted}) <> ${choose.one(TEXTS)})`),
  );
  return { quoted, sql, value: () => choose.one(strict ? (VALUES[type] ?? ANY_VALUE) : ANY_VALUE) };
}

function drawKey(choose, key) {
  return choose.one([
    { column: 'INTEGER PRIMARY KEY AUTOINCREMENT' },
    { column: 'integer primary key' },
    { column: 'INTEGER PRIMARY KEY DESC' },
    { column: 'INT UNIQUE' },
    { column: 'TEXT', constraint: `CONSTRAINT pk PRIMARY KEY (${key} COLLATE NOCASE DESC) ON CONFLICT REPLACE` },
    { column: 'INT', constraint: `PRIMARY KEY (${key})`, option: 'WITHOUT ROWID' },
  ]);
}

function drawTable(choose, name, earlier) {
  const names = [...NAMES];
  const strict = choose.one([false, false, true]);
  const key = choose.quoted(choose.take(names));
  const kind = drawKey(choose, key);
  const table = { name, quoted: choose.quoted(name), key };
  const columns = Array.from({ length: choose.one([1, 2, 4]) }, () => drawColumn(choose, choose.take(names), strict));
  const [link, derived] = [choose.quoted(choose.take(names)), choose.quoted(choose.take(names))];
  const parent = choose.one([table, ...earlier]);
  const references = choose.joined(
    `REFERENCES ${parent.quoted} (${parent.key})`,
    choose.one(ACTIONS),
    choose.one(DEFERRALS),
  );
  const inline = choose.one([true, false]);
  const items = [
    `${key} ${kind.column}`,
    choose.maybe(`${derived} TEXT ${choose.maybe('GENERATED ALWAYS')} AS (${key} || ')') ${choose.maybe('STORED')}`),
    ...columns.map(({ sql }) => sql),
    `${link} INT ${inline ? references : ''}`,
    kind.constraint,
    inline ? '' : `CONSTRAINT link FOREIGN KEY (${link}) ${references}`,
    choose.maybe(`UNIQUE (${key}, ${columns[0].quoted})`),
  ];
  const list = items.filter(Boolean).join(`,${choose.one(GAPS)}`);
  const options = [kind.option, strict && 'STRICT'].filter(Boolean).join(', ');
  const fields = [key, link, ...columns.map(({ quoted }) => quoted)];
  const rows = [1, 2, 9].map((id) => [id, choose.one(['NULL', 1, 2]), ...columns.map(({ value }) => value())]);
  const statements = [
    choose.joined(`CREATE TABLE ${table.quoted}`, `(${list})`, options),
    `INSERT INTO ${table.quoted} (${fields}) VALUES ${rows.map((row) => `(${row})`)}`,
    `DELETE FROM ${table.quoted} WHERE ${key} = 9`,
    choose.maybe(`ALTER TABLE ${table.quoted} ADD COLUMN added TEXT DEFAULT ${choose.one(TEXTS)}`),
  ];
  return { ...table, other: columns[0].quoted, statements: statements.filter(Boolean) };
}

/** Indexes, views, triggers and virtual tables. `name` is quoted. */
function drawObject(choose, name, { quoted, key, other }) {
  const body = `BEGIN\nSELECT CASE 1 WHEN 2 THEN ${choose.one(TEXTS)} END, 4\n/\n2;\nDELETE FROM ${quoted};\nEND`;
  const ended = (...parts) => [choose.joined(...parts) + choose.one(ENDINGS)];
  const search = `CREATE VIRTUAL TABLE ${name}${choose.one(GAPS)}USING ${choose.one(['fts5', '"fts5"', 'FTS4'])}`;
  return choose.one([
    () => ended(`CREATE INDEX ${name} ON ${quoted}`, `(${other} COLLATE NOCASE DESC, ${key})`),
    () => ended(`CREATE UNIQUE INDEX ${name} ON ${quoted} (${key})`, `WHERE ${other} <> ${choose.one(TEXTS)}`),
    () => ended(`CREATE INDEX ${name} ON ${quoted} (typeof(${other}), ${key}\n/\n2)`),
    () => ended(`CREATE VIEW ${name} AS SELECT ${key}\n/ -- by\n2 AS\n GO\n, t\n.${other}`, `FROM ${quoted} t`),
    () => ended(`CREATE TRIGGER ${name} AFTER INSERT ON ${quoted}`, body),
    () => [`${search}(body,${choose.one(GAPS)}title)`, `INSERT INTO ${name} (rowid, body) VALUES (5, 'red fox')`],
    () => [
      `CREATE VIRTUAL TABLE ${name} USING rtree(id, low, high, +note)`,
      `INSERT INTO ${name} VALUES (3, 0.1, 2, 'x')`,
    ],
  ])();
}

function drawSettings(choose) {
  return [
    `PRAGMA encoding = '${choose.one(['UTF-8', 'UTF-16le', 'UTF-16be'])}'`,
    `PRAGMA page_size = ${choose.one([4096, 512, 65536])}`,
    `PRAGMA auto_vacuum = ${choose.one([0, 1, 2])}`,
    `PRAGMA journal_mode = ${choose.one(['DELETE', 'WAL', 'TRUNCATE'])}`,
  ];
}

function drawDatabase(choose) {
  const names = [...NAMES];
  const tables = [];
  for (let count = choose.one([1, 2, 4]); count > 0; count--) {
    tables.push(drawTable(choose, choose.take(names), tables));
  }
  // A full-text table has a column of its own name, which cannot be `rowid`.
  const objectNames = names.filter((name) => name !== 'rowid');
  const objects = Array.from({ length: choose.one([0, 3, 6]) }, () =>
    drawObject(choose, choose.quoted(choose.take(objectNames)), choose.one(tables)),
  );
  return {
    sourceSettings: drawSettings(choose),
    destinationSettings: drawSettings(choose),
    firstTable: tables[0].name,
    statements: [
      `PRAGMA user_version = ${choose.one([0, 12, -1])}`,
      ...tables.flatMap(({ statements }) => statements),
      ...objects.flat(),
    ],
  };
}

/** The statements that make a small database out of SQLite's DDL features, and settings for two files. */
export const sqliteSchemas = fc
  .array(fc.nat(9999), { minLength: 400, maxLength: 400 })
  .map((numbers) => drawDatabase(new Chooser(numbers)));
