import { testWith } from '../support/engines.js';
import { MYSQL_PROGRAMS } from '../support/mysql-flavour.js';
import { startMysql, startPostgres } from '../support/servers.js';

const SERVERS = { postgres: ['initdb', startPostgres], mysql: [MYSQL_PROGRAMS.server, startMysql] };

export async function startServer(t, engine, options) {
  const server = await SERVERS[engine][1](options);
  t.teardown(server.stop);
  return server;
}

/** A test that starts servers of its own, and needs these further programs. */
export function testOwnServer(engine, programs, title, body) {
  testWith([engine, SERVERS[engine][0], ...programs], `${engine}: ${title}`, body);
}
