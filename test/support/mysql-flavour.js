import { join } from 'node:path';

const folder = process.env.SUBSET_TEST_MYSQL_PATH;

/** The tests' `mysql` engine is MariaDB, unless a variable names the folder of MySQL's own programs. */
export const IS_MARIADB = !folder;

export const MYSQL_PROGRAMS = folder
  ? { server: join(folder, 'mysqld'), client: join(folder, 'mysql'), dump: join(folder, 'mysqldump') }
  : { server: 'mariadbd', client: 'mariadb', dump: 'mariadb-dump' };

/** A table with the numbers from 1 to `count` in its column `seq`, for up to a million. */
export function mysqlNumbers(count) {
  const some = 'WITH RECURSIVE some_of (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM some_of WHERE n < 999)';
  return `(${some} SELECT a.n * 1000 + b.n + 1 AS seq FROM some_of a, some_of b WHERE a.n * 1000 + b.n < ${count}) counted`;
}
