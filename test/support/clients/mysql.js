import { requireBinary } from '../binaries.js';
import { MYSQL_PROGRAMS, OTHER_MYSQL_PROGRAMS } from '../mysql-flavour.js';
import { output } from '../process.js';
import { Database, siblingUrl } from './database.js';

const SESSION = `SET time_zone = '+00:00',
  sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES,NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES'`;
const SESSION_FLAGS = ['--default-character-set=utf8mb4', '--binary-mode', `--init-command=${SESSION}`];
const ESCAPES = { 0: '\0', n: '\n', t: '\t', '\\': '\\' };

function client(program, url, flags, input) {
  const { hostname, port, username, password, pathname } = new URL(url);
  const address = ['--protocol=tcp', `--host=${hostname}`, `--port=${port || 3306}`];
  const args = ['--no-defaults', ...address, `--user=${decodeURIComponent(username)}`, ...flags, pathname.slice(1)];
  return output(requireBinary(program), args, { input, env: { MYSQL_PWD: decodeURIComponent(password) } });
}

const COLUMN_LINK = /(?<=[(,]\s*)((?:"(?:[^"]|"")+"|\w+))( (?!KEY)\w+(?:\([\d, ]+\))?[\w ]*?) REFERENCES /g;

/** MySQL 8 reads a column's own REFERENCES clause, and ignores it. */
const spelledOut = (sql) => sql.replace(COLUMN_LINK, '$1$2, FOREIGN KEY ($1) REFERENCES ');

/** The client prints a FLOAT with six digits, and bytes raw. */
function exactExpression(column, type) {
  if (type === 'float') return `CAST(${column} AS DOUBLE)`;
  if (/blob|binary|bit|geom|point|linestring|polygon/.test(type)) return `HEX(${column})`;
  return /char|text|enum|set/.test(type) ? `QUOTE(${column})` : column;
}

export class MysqlDatabase extends Database {
  engine = 'mysql';
  programs = MYSQL_PROGRAMS;

  constructor(serverUrl, name, ordinaryUser) {
    super();
    Object.assign(this, { serverUrl, name, account: ordinaryUser ? `'${name}'@'%'` : undefined });
    this.url = siblingUrl(serverUrl, name, ordinaryUser && name);
  }

  async create() {
    const { name, account } = this;
    const password = new URL(this.url).password;
    const user = account && `CREATE USER ${account} IDENTIFIED BY '${password}'; GRANT ALL ON ${name}.* TO ${account}`;
    await client(
      this.programs.client,
      this.serverUrl,
      [],
      `CREATE DATABASE ${name} CHARACTER SET utf8mb4; ${user ?? ''}`,
    );
  }

  async drop() {
    const user = this.account ? `DROP USER IF EXISTS ${this.account}` : '';
    const sql = `SET foreign_key_checks = 0; DROP DATABASE IF EXISTS ${this.name}; ${user}`;
    await client(this.programs.client, this.serverUrl, [], sql);
  }

  run(sql) {
    return client(
      this.programs.client,
      this.url,
      [...SESSION_FLAGS, '--batch', '--skip-column-names'],
      this.programs.isMariadb ? sql : spelledOut(sql),
    );
  }

  load(script) {
    return client(this.programs.client, this.url, [], script);
  }

  /** The client prints the text 'NULL' just as it prints NULL; `exactRows` tells them apart. */
  async rows(sql) {
    const parseField = (field) => (field === 'NULL' ? null : field.replace(/\\(.)/g, (_, code) => ESCAPES[code]));
    const lines = (await this.run(sql)).split('\n').slice(0, -1);
    return lines.map((line) => line.split('\t').map(parseField));
  }

  async tables() {
    const rows = await this.rows(`SHOW FULL TABLES WHERE Table_type <> 'VIEW'`);
    return rows.map(([name]) => name).sort();
  }

  async exactRows(table) {
    const columns = await this.rows(`SHOW COLUMNS FROM ${this.quote(table)}`);
    const expressions = columns.map(([name, type]) => exactExpression(this.quote(name), type.match(/\w+/)[0]));
    const rows = await this.rows(`SELECT ${expressions} FROM ${this.quote(table)}`);
    return rows.map((row) => row.map(String).join('|')).sort();
  }

  linkColumns() {
    return this.rows(`SELECT k.table_name, k.constraint_name, column_name, k.referenced_table_name,
        referenced_column_name, update_rule, delete_rule
      FROM information_schema.key_column_usage k
      JOIN information_schema.referential_constraints r USING (constraint_name, table_name)
      WHERE k.table_schema = '${this.name}' AND r.constraint_schema = '${this.name}'
        AND referenced_column_name IS NOT NULL
      ORDER BY ordinal_position`);
  }

  /** Less what rightly differs in a copy: owners, counters and the database's own name. */
  async schemaDump() {
    const dump = await client(this.programs.dump, this.url, ['--no-data', '--routines', '--skip-comments']);
    return dump
      .replace(
        / ?DEFINER=[`"][^@]*@[`"][^`"]*[`"]| AUTO_INCREMENT=\d+| \/\*!50100 TABLESPACE `innodb_system` \*\//g,
        '',
      )
      .replaceAll(this.name, 'this_database');
  }
}

export class OtherMysqlDatabase extends MysqlDatabase {
  programs = OTHER_MYSQL_PROGRAMS;
}
