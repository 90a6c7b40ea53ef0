// Draws the statements that make a MySQL or MariaDB schema. A server refuses some of them, such as the other's syntax.
import fc from 'fast-check';

const NAMES = [
  'plain',
  'Mixed',
  'two words',
  'order',
  "it's",
  'back`tick',
  'say"so',
  'a.b',
  'é漢',
  '1e3',
  '#x',
  'a\\b',
  '/*c',
  'x;y',
  '$d',
  'w?',
  'PRIMARY KEY',
  '-- z',
];
const TEXTS = [
  '',
  'a',
  "o'k",
  'back\\',
  '"q"',
  'é漢',
  '🐢',
  'why?',
  'a\nb',
  '/* c',
  '*/',
  '-- d',
  '# e',
  ');',
  'NULL',
  '%_',
  'AUTO_INCREMENT=9',
  ' DEFINER=x@y ',
  ';;',
];
const SQL_MODES = [
  '',
  'ANSI_QUOTES',
  'NO_BACKSLASH_ESCAPES',
  'ANSI',
  'TRADITIONAL',
  'ANSI_QUOTES,NO_BACKSLASH_ESCAPES',
  'PIPES_AS_CONCAT,IGNORE_SPACE',
];
const CLIENTS = ['utf8mb4', 'utf8mb4 COLLATE utf8mb4_bin', 'utf8mb4 COLLATE utf8mb4_unicode_ci'];
const CHARSETS = [
  '',
  '',
  ' CHARACTER SET latin1',
  ' CHARACTER SET utf8mb3',
  ' COLLATE utf8mb4_bin',
  ' CHARACTER SET utf16',
  ' CHARACTER SET cp1251',
];
const BYTES = ['0xFF00', '0x27', '0x5C', '0xF09F90A2', '0x000A', '0x3F', "''"];
const TABLE_OPTIONS = [
  '',
  '',
  'ENGINE=MyISAM',
  'ROW_FORMAT=COMPACT',
  'DEFAULT CHARSET=latin1',
  'COLLATE=utf8mb4_unicode_ci',
  'AUTO_INCREMENT=500',
  'STATS_PERSISTENT=0',
  'ROW_FORMAT=COMPRESSED KEY_BLOCK_SIZE=8',
  'ENGINE=Aria',
];
const PARTITIONS = [
  'PARTITION BY HASH (id) PARTITIONS 2',
  'PARTITION BY KEY (id) PARTITIONS 2',
  'PARTITION BY RANGE (id) (PARTITION `lo w` VALUES LESS THAN (2), PARTITION high VALUES LESS THAN MAXVALUE)',
];
const ACTIONS = [
  '',
  'ON DELETE CASCADE',
  'ON DELETE SET NULL ON UPDATE CASCADE',
  'ON UPDATE RESTRICT',
  'ON DELETE NO ACTION',
];

/** Stands for the database's own name. */
export const DATABASE = '{database}';

export const quote = (name) => `\`${name.replaceAll('`', '``')}\``;

class Drawing {
  statements = [];
  /** MySQL misreads the stored expressions of a table that it opens under NO_BACKSLASH_ESCAPES. */
  modes = SQL_MODES.filter((mode) => !mode.includes('NO_BACKSLASH_ESCAPES'));
  #count = 0;

  constructor(generate) {
    this.pick = (choices) => choices[generate(fc.nat, choices.length - 1)];
  }

  maybe(text) {
    return this.pick([true, false, false]) ? text : '';
  }

  name() {
    return `${this.pick(NAMES)}${++this.#count}`;
  }

  /** mysqldump fails on a view with a backslash in its name. */
  viewName() {
    return this.name().replace('\\', '_');
  }

  text(text = this.pick(TEXTS)) {
    const escaped = this.sqlMode.includes('NO_BACKSLASH_ESCAPES') ? text : text.replaceAll('\\', '\\\\');
    return `'${escaped.replaceAll("'", "''")}'`;
  }

  /** Adds a statement that runs under session settings of its own. */
  add(write) {
    this.sqlMode = this.pick(this.modes);
    const timestamps = `explicit_defaults_for_timestamp = ${this.pick([0, 1])}`;
    this.statements.push(`SET NAMES ${this.pick(CLIENTS)}, sql_mode = '${this.sqlMode}', ${timestamps}`, write());
  }

  /** The name of one of the database's own things, as a body might spell it. */
  own(name) {
    const ansi = this.sqlMode.includes('ANSI') ? [`"${DATABASE}".`] : [];
    return this.pick(['', `${DATABASE}.`, `\`${DATABASE}\`.`, ...ansi]) + quote(name);
  }

  comment() {
    return this.pick(['', "# it's\n", '-- say "\n', "/* ` ' */"]);
  }

  columnType() {
    const labels = () => `'x', ${this.text(`${this.pick(['é', "'", '\\', ')', '"'])}y`)}`;
    const types = [
      () =>
        `${this.pick(['tinyint(1)', 'int unsigned', 'bigint', 'smallint(4) zerofill', 'year'])} ${this.maybe('DEFAULT 1')}`,
      () =>
        `${this.pick(['decimal(20, 6)', 'float', 'double', 'float(7, 3)'])} DEFAULT ${this.pick(['-1.5', '0.1234567', '1e3'])}`,
      () =>
        `${this.pick(['varchar(30)', 'char(20)'])}${this.pick(CHARSETS)} ${this.maybe('NOT NULL')} DEFAULT ${this.text()}`,
      () =>
        `${this.pick(['text', 'varchar(40)', 'blob'])} DEFAULT (${this.pick([this.text(), `concat(${this.text()}, 'z')`])})`,
      () => `${this.pick(['binary(5)', 'varbinary(9)'])} ${this.maybe('NOT NULL')} DEFAULT ${this.pick(BYTES)}`,
      () => `${this.pick(['enum', 'set'])}(${labels()})${this.pick(CHARSETS)} DEFAULT 'x'`,
      () => `enum('🐢', 'b') CHARACTER SET utf8mb4 NOT NULL DEFAULT '🐢'`,
      () => `timestamp ${this.pick(['', 'NULL', "NOT NULL DEFAULT '2020-02-03 04:05:06'", "DEFAULT '0000-00-00'"])}`,
      () => `${this.pick(['datetime(3)', 'timestamp(3)'])} DEFAULT now(3) ${this.maybe('ON UPDATE now(3)')}`,
      () =>
        this.pick([
          "bit(3) DEFAULT b'101'",
          'json',
          'point',
          "time(2) DEFAULT '-30:00'",
          'uuid',
          'inet6',
          'date DEFAULT (curdate())',
        ]),
      () => `varchar(60) AS (concat(${this.text()}, tag)) ${this.pick(['STORED', 'VIRTUAL'])}`,
      () => `int DEFAULT 3 ${this.pick(['INVISIBLE', 'UNIQUE', 'CHECK (1 < 2)'])}`,
    ];
    return this.pick(types)();
  }

  constraint(parents) {
    const name = quote(this.name());
    const constraints = [
      () => `KEY ${name} (tag(${this.pick([3, 20])}) ${this.maybe('DESC')}, ref) COMMENT ${this.text()}`,
      () => `UNIQUE KEY ${name} (id, tag(4))`,
      () => `KEY ${name} (ref) ${this.pick(['INVISIBLE', 'IGNORED', 'USING BTREE'])}`,
      () => `KEY ${name} ((concat(tag, ${this.text()})), ref)`,
      () => `FULLTEXT KEY ${name} (tag)`,
      () => `CONSTRAINT ${name} CHECK (concat(tag, ${this.text()}) <> 'no') ${this.maybe('/*!80016 NOT ENFORCED */')}`,
      () => "CHECK (tag <> 'never')",
      () =>
        `${this.maybe(`CONSTRAINT ${name}`)} FOREIGN KEY (ref) REFERENCES ${quote(this.pick(parents))} (id) ${this.pick(ACTIONS)}`,
    ];
    return this.pick([...constraints, constraints.at(-1)])();
  }

  table(name, parents) {
    const table = quote(name);
    const key = this.pick([
      'PRIMARY KEY',
      'AUTO_INCREMENT PRIMARY KEY',
      'NOT NULL UNIQUE',
      'AUTO_INCREMENT UNIQUE',
      '',
    ]);
    this.add(() => {
      const options = `${this.pick(TABLE_OPTIONS)} COMMENT ${this.text()} ${this.maybe(this.maybe(this.pick(PARTITIONS)))}`;
      return `CREATE TABLE IF NOT EXISTS ${table} (id int ${key}, ref int, tag varchar(20)) ${options}`;
    });
    this.add(() => `CREATE TABLE IF NOT EXISTS ${table} (id int ${key}, ref int, tag varchar(20))`);
    for (let count = 0; count < 5; count++) {
      this.add(
        () =>
          `ALTER TABLE ${table} ADD ${quote(this.name())} ${this.columnType()} ${this.maybe(`COMMENT ${this.text()}`)}`,
      );
    }
    for (let count = 0; count < 3; count++) this.add(() => `ALTER TABLE ${table} ADD ${this.constraint(parents)}`);
    this.add(() => `INSERT INTO ${table} (id, ref, tag) VALUES (1, NULL, ${this.text()})`);
  }

  objects(table) {
    this.modes = SQL_MODES;
    const view = this.viewName();
    this.add(() => {
      const head = `CREATE ${this.maybe('ALGORITHM = MERGE SQL SECURITY INVOKER')} VIEW ${quote(view)}`;
      const select = `SELECT id, ${this.text()} AS ${quote(this.name())} FROM ${this.own(table)}`;
      return `${head} AS ${select} ${this.maybe('WITH CHECK OPTION')}`;
    });
    this.add(() => `CREATE VIEW ${quote(this.viewName())} AS SELECT * FROM ${this.own(view)}`);
    const body = () =>
      `BEGIN ${this.comment()} DO ${this.text()}; DO (SELECT count(*) FROM ${this.own(table)}); ${this.comment()} END`;
    this.add(() => `CREATE PROCEDURE ${quote(this.name())}(n int) COMMENT ${this.text()} ${body()}`);
    this.add(() => `CREATE FUNCTION ${quote(this.name())}() RETURNS text NO SQL RETURN ${this.text()}`);
    for (const time of ['BEFORE', this.pick(['BEFORE', 'AFTER'])]) {
      this.add(
        () => `CREATE TRIGGER ${quote(this.name())} ${time} DELETE ON ${this.own(table)} FOR EACH ROW ${body()}`,
      );
    }
  }
}

export const mysqlSchemas = fc.gen().map((generate) => {
  const drawing = new Drawing(generate);
  const tables = [];
  for (let count = 0; count < 4; count++) {
    tables.push(drawing.name());
    drawing.table(tables.at(-1), tables);
  }
  drawing.objects(drawing.pick(tables));
  return { tables, statements: drawing.statements };
});
