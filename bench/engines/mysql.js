import { requireBinary } from '../../test/support/binaries.js';
import { execute, pipe } from '../processes.js';
import { ServerEngine } from './engine.js';

export class Mysql extends ServerEngine {
  name = 'mysql';
  versionQuery = "select concat('MariaDB ', version());";
  programs = { client: 'mariadb', dump: 'mariadb-dump' };
  sql = {
    // MariaDB's sequence engine; its unsigned numbers would refuse to go below zero.
    series: (count) => `(select cast(seq as signed) as n from seq_1_to_${count}) as series`,
    concat: (...parts) => `concat(${parts.join(', ')})`,
    quotient: (dividend, divisor) => `((${dividend}) div ${divisor})`,
    hex: (number) => `md5(${number})`,
    uuid: (number) => [21, 17, 13, 9].reduce((text, at) => `insert(${text}, ${at}, 0, '-')`, `md5(${number})`),
    repeat: (text, times) => `repeat(${text}, ${times})`,
    moment: (seconds) => `timestamp '2024-01-01 00:00:00' + interval (${seconds}) second`,
    json: (text) => text,
    types: { moment: 'datetime', json: 'json', uuid: 'char(36)', longText: 'longtext' },
    beforeBuild: 'set foreign_key_checks = 0, unique_checks = 0;',
    afterBuild: (tables) => `analyze table ${tables.join(', ')};`,
  };

  #command(program, database, flags) {
    const { hostname, port, username } = this.server;
    const address = [`--host=${hostname}`, `--port=${port || 3306}`, `--user=${decodeURIComponent(username)}`];
    const argv = [requireBinary(program), '--no-defaults', '--protocol=tcp', ...address, ...flags, database];
    return { argv: argv.filter(Boolean), env: this.password ? { MYSQL_PWD: this.password } : {} };
  }

  client(database) {
    return this.#command(this.programs.client, database, ['--batch', '--skip-column-names']);
  }

  dumper(database, ...flags) {
    return this.#command(this.programs.dump, database, flags);
  }

  async exists(database) {
    return (await this.query(this.homeDatabase, 'show databases;')).includes(database);
  }

  async recreate(database) {
    await this.query(this.homeDatabase, `drop database if exists ${database}; create database ${database};`);
  }

  async copyRows(from, to, conditions) {
    await execute(pipe(this.dumper(from, '--no-data'), this.loader(to)));
    const inserts = Object.entries(conditions).map(
      ([table, condition]) => `insert into ${to}.${table} select * from ${table} where ${condition};`,
    );
    await this.query(from, ['set foreign_key_checks = 0;', ...inserts].join('\n'));
  }

  /** InnoDB bypasses the operating system's cache, so after a restart the first case would pay for the disk. */
  async warm(database) {
    const scans = await this.query(
      database,
      `select distinct concat('select count(*) from ', table_name, ' force index (\`', index_name, '\`);')
       from information_schema.statistics where table_schema = database();`,
    );
    await this.query(database, scans.join('\n'));
  }
}
