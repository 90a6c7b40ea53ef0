import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { OTHER_MYSQL_PROGRAMS } from '../test/support/mysql-flavour.js';
import { startMysql, startPostgres } from '../test/support/servers.js';
import { execute } from './processes.js';

// The test servers trade durability for speed. These settings bring each engine's defaults back.
const POSTGRES = {
  start: startPostgres,
  urlVariable: 'SUBSET_BENCH_POSTGRES_URL',
  dataSetting: 'data_directory',
  settings: {
    fsync: 'on',
    synchronous_commit: 'on',
    full_page_writes: 'on',
    jit: 'on',
    max_locks_per_transaction: 512,
  },
};

const INNODB_SETTINGS = {
  innodb_flush_log_at_trx_commit: 1,
  innodb_flush_method: 'O_DIRECT',
  innodb_doublewrite: 'ON',
  innodb_file_per_table: 1,
  innodb_use_native_aio: 1,
  innodb_buffer_pool_size: '3G',
  // Reloading the pool in the background would compete with the first cases.
  innodb_buffer_pool_load_at_startup: 0,
};

const MARIADB = {
  start: startMysql,
  urlVariable: 'SUBSET_BENCH_MYSQL_URL',
  dataSetting: 'datadir',
  settings: { ...INNODB_SETTINGS, sync_frm: 1, debug_no_sync: 0 },
};

// MySQL as it is installed has a binary log, and `local_infile` off. Only its buffer pool is made larger.
const MYSQL = {
  start: (options) => startMysql({ ...options, programs: OTHER_MYSQL_PROGRAMS }),
  urlVariable: 'SUBSET_BENCH_OTHER_MYSQL_URL',
  dataSetting: 'datadir',
  settings: { ...INNODB_SETTINGS, sync_binlog: 1 },
};

export const SERVERS = { postgres: POSTGRES, mysql: MARIADB, 'other-mysql': MYSQL };

async function keepFreshData({ start }, keptData) {
  const server = await start();
  await server.halt();
  await execute({ argv: ['cp', '-Rp', join(server.directory, 'data'), keptData] });
  await server.stop();
}

/** The server named in the environment, else a new one whose data lives in `dataDirectory`. */
export async function openServer(name, dataDirectory) {
  const kind = SERVERS[name];
  const givenUrl = process.env[kind.urlVariable];
  if (givenUrl) return { url: givenUrl, close: async () => {} };

  const keptData = join(dataDirectory, name);
  if (!existsSync(keptData)) await keepFreshData(kind, keptData);
  const server = await kind.start({ settings: { ...kind.settings, [kind.dataSetting]: keptData } });
  // A clean shutdown spares the next invocation a crash recovery.
  return { url: server.url, close: () => server.halt().then(server.stop) };
}
