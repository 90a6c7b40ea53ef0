import { join } from 'node:path';
import { requireBinary } from './binaries.js';
import { Daemon, freePort } from './daemon.js';
import { MYSQL_PROGRAMS } from './mysql-flavour.js';

/*
 * Throwaway servers on loopback. Both take:
 *   settings  server settings that add to or replace the defaults below
 *   files     {name: content}, written to the server's folder; "{directory}" in a setting stands for that folder
 * and give:
 *   url, port, directory, socket, logFile
 *   run(command, args) runs a program as the server's user
 *   halt()             shuts the server down and keeps its data
 *   restart(settings)  starts it again on the same port, with further settings
 *   stop()             ends it and removes its folder; this also happens when the calling process ends
 */

const POSTGRES_SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '{directory}',
  fsync: 'off',
  synchronous_commit: 'off',
  full_page_writes: 'off',
  max_wal_size: '4GB',
  jit: 'off',
};

const MYSQL_SETTINGS = {
  bind_address: '127.0.0.1',
  character_set_server: 'utf8mb4',
  innodb_flush_log_at_trx_commit: 0,
  innodb_flush_method: 'nosync',
  innodb_doublewrite: 0,
  innodb_file_per_table: 0,
  innodb_use_native_aio: 0,
  skip_name_resolve: 1,
};
const MARIADB_ONLY_SETTINGS = { collation_server: 'utf8mb4_general_ci', sync_frm: 0, debug_no_sync: 1 };
const MYSQL_ONLY_SETTINGS = { mysqlx: 0, sync_binlog: 0, log_bin_trust_function_creators: 1 };

/** MySQL starts with a root that can only use the socket. */
const MYSQL_ROOT = "CREATE USER root@'127.0.0.1';\nGRANT ALL ON *.* TO root@'127.0.0.1' WITH GRANT OPTION;\n";

async function launch(daemon, { initialize, command, args, settings, probe, haltSignal, address }) {
  const start = (further = {}) => {
    const flags = Object.entries({ ...settings, ...further }).map(
      ([name, value]) => `--${name}=${String(value).replaceAll('{directory}', daemon.directory)}`,
    );
    return daemon.start(command, [...args, ...flags], probe);
  };
  try {
    await initialize();
    await start();
  } catch (error) {
    await daemon.remove();
    throw error;
  }
  return {
    ...address,
    directory: daemon.directory,
    logFile: daemon.logFile,
    run: (command, args) => daemon.run(command, args),
    halt: () => daemon.halt(haltSignal),
    restart: (further) => daemon.halt(haltSignal).then(() => start(further)),
    stop: () => daemon.remove(),
  };
}

/**
 * The superuser `postgres` needs no password. `hba` holds pg_hba.conf lines that come before the trusting ones.
 * With `standbyOf`, a server from this function, the new one is its hot standby. `socket` is a folder, as libpq has it.
 */
export async function startPostgres({ settings = {}, files = {}, hba = [], standbyOf } = {}) {
  const daemon = new Daemon('postgres', 'SIGQUIT');
  const port = await freePort();
  const data = join(daemon.directory, 'data');
  const trusting = [
    'local all all trust',
    'host all all 127.0.0.1/32 trust',
    'host replication all 127.0.0.1/32 trust',
  ];
  const initialize = () => {
    daemon.writeFiles({ ...files, 'pg_hba.conf': `${[...hba, ...trusting].join('\n')}\n` });
    return standbyOf
      ? daemon.run(requireBinary('pg_basebackup'), ['-d', standbyOf.url, '-D', data, '-R', '-c', 'fast', '--no-sync'])
      : daemon.run(requireBinary('initdb'), ['-D', data, '-U', 'postgres', '-E', 'UTF8', '--no-locale', '--no-sync']);
  };
  return launch(daemon, {
    initialize,
    command: requireBinary('postgres'),
    args: ['-D', data],
    settings: { ...POSTGRES_SETTINGS, port, hba_file: '{directory}/pg_hba.conf', ...settings },
    probe: () => daemon.run(requireBinary('pg_isready'), ['-h', daemon.directory, '-p', `${port}`, '-U', 'postgres']),
    haltSignal: 'SIGINT',
    address: { url: `postgres://postgres@127.0.0.1:${port}/postgres`, port, socket: daemon.directory },
  });
}

/** MariaDB or MySQL: see mysql-flavour.js. `root` needs no password, and the database `test` exists. */
export async function startMysql({ settings = {}, files = {}, programs = MYSQL_PROGRAMS } = {}) {
  const daemon = new Daemon('mysql', 'SIGKILL');
  const port = await freePort();
  const socket = join(daemon.directory, 'mysql.sock');
  const command = requireBinary(programs.server);
  // A starting server deletes the temporary tables in its tmpdir, whoever owns them.
  const args = ['--no-defaults', `--datadir=${join(daemon.directory, 'data')}`, `--tmpdir=${daemon.directory}`];
  const initialize = () => {
    daemon.writeFiles({ ...files, 'root.sql': MYSQL_ROOT });
    const [installer, ...flags] = programs.isMariadb
      ? [requireBinary('mariadb-install-db'), '--auth-root-authentication-method=normal', '--skip-test-db']
      : [command, '--initialize-insecure', `--init-file=${join(daemon.directory, 'root.sql')}`];
    // MySQL fixes this setting when it makes the data folder.
    flags.push(`--lower-case-table-names=${settings.lower_case_table_names ?? 0}`);
    return daemon.run(installer, [...args, ...flags, '--skip-name-resolve', '--innodb-flush-method=nosync']);
  };
  const client = ['--no-defaults', `--socket=${socket}`, '--user=root', '-e', 'CREATE DATABASE IF NOT EXISTS test'];
  const defaults = { ...MYSQL_SETTINGS, ...(programs.isMariadb ? MARIADB_ONLY_SETTINGS : MYSQL_ONLY_SETTINGS) };
  return launch(daemon, {
    initialize,
    command,
    args,
    settings: { ...defaults, port, socket, pid_file: '{directory}/mysql.pid', ...settings },
    probe: () => daemon.run(requireBinary(programs.client), client),
    haltSignal: 'SIGTERM',
    address: { url: `mysql://root@127.0.0.1:${port}/test`, port, socket },
  });
}
