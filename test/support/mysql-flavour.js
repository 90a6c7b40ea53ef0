import { join } from 'node:path';

/** MariaDB's programs from the PATH, or MySQL's own from a folder. */
function flavourIn(folder) {
  if (!folder) return { isMariadb: true, server: 'mariadbd', client: 'mariadb', dump: 'mariadb-dump' };
  return {
    isMariadb: false,
    server: join(folder, 'mysqld'),
    client: join(folder, 'mysql'),
    dump: join(folder, 'mysqldump'),
  };
}

/** The tests' `mysql` engine is MariaDB, unless a variable names the folder of MySQL's own programs. */
export const MYSQL_PROGRAMS = flavourIn(process.env.SUBSET_TEST_MYSQL_PATH);
export const IS_MARIADB = MYSQL_PROGRAMS.isMariadb;

/** The `other-mysql` engine is MySQL beside MariaDB, for the tests that copy from one to the other. */
export const OTHER_MYSQL_PROGRAMS = flavourIn(process.env.SUBSET_TEST_OTHER_MYSQL_PATH);

/** A table with the numbers from 1 to `count` in its column `seq`, for up to a million. */
export function mysqlNumbers(count) {
  const some = 'WITH RECURSIVE some_of (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM some_of WHERE n < 999)';
  return `(${some} SELECT a.n * 1000 + b.n + 1 AS seq FROM some_of a, some_of b WHERE a.n * 1000 + b.n < ${count}) counted`;
}
