import { OTHER_MYSQL_PROGRAMS } from '../../test/support/mysql-flavour.js';
import { Mysql } from './mysql.js';

/** MySQL itself, with its own programs, where the benchmark's `mysql` is MariaDB. */
export class OtherMysql extends Mysql {
  name = 'other-mysql';
  versionQuery = "select concat('MySQL ', version());";
  programs = OTHER_MYSQL_PROGRAMS;
  sql = {
    ...this.sql,
    series: (
      count,
    ) => `(select cast(place as signed) as n from json_table(concat('[', repeat('0,', ${count} - 1), '0]'),
      '$[*]' columns (place for ordinality)) as places) as series`,
    beforeBuild: `${this.sql.beforeBuild} set sql_log_bin = 0;`,
  };
}
