import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireBinary } from '../support/binaries.js';
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { freePort } from '../support/daemon.js';
import { execute, output, temporaryFolder } from '../support/process.js';
import { startServer, testOwnServer } from './own-server.js';

const NEW_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:P-256';
const SIGNED = '-CA ca.crt -CAkey ca.key';

function psql(url, sql, env) {
  return execute(requireBinary('psql'), ['-XAtw', '-d', url, '-c', sql], { env });
}

/** Makes a CA, certificates for the server and a client, and revocation lists without and with the server's. */
async function createCertificates(t) {
  const cwd = temporaryFolder(t);
  writeFileSync(join(cwd, 'index'), '');
  writeFileSync(join(cwd, 'ca.conf'), '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\n');
  const authority = 'ca -config ca.conf -cert ca.crt -keyfile ca.key';
  const commands = [
    `req -x509 ${NEW_KEY} -nodes -keyout ca.key -out ca.crt -subj /CN=ca`,
    `req -x509 ${NEW_KEY} -nodes -keyout server.key -out server.crt -subj /CN=db ${SIGNED} -addext subjectAltName=DNS:localhost`,
    `req -x509 ${NEW_KEY} -passout pass:phrase -keyout client.key -out client.crt -subj /CN=holder ${SIGNED}`,
    `${authority} -gencrl -crldays 1 -out empty.crl`,
    `${authority} -revoke server.crt`,
    `${authority} -gencrl -crldays 1 -out revoked.crl`,
  ];
  for (const command of commands) await output('openssl', command.split(' '), { cwd });
  return (name) => join(cwd, name);
}

testOwnServer('postgres', ['openssl'], 'each demand on a login is met or fails the run, as in psql', async (t) => {
  const path = await createCertificates(t);
  const server = await startServer(t, 'postgres', {
    files: Object.fromEntries(['ca.crt', 'server.crt', 'server.key'].map((name) => [name, readFileSync(path(name))])),
    hba: ['host all scram all scram-sha-256', 'host all plain all password', 'hostssl all holder all cert'],
    settings: {
      ssl: 'on',
      ssl_ca_file: '{directory}/ca.crt',
      ssl_cert_file: '{directory}/server.crt',
      ssl_key_file: '{directory}/server.key',
      ssl_max_protocol_version: 'TLSv1.2',
    },
  });
  const roles = ['scram', 'plain', 'holder'].map((role) => `CREATE USER ${role} SUPERUSER PASSWORD 'pw';`);
  await psql(server.url, `${roles.join('')} CREATE TABLE item AS SELECT 1 AS id`);
  writeFileSync(path('passwords'), 'localhost:*:*:scram:pw', { mode: 0o600 });
  const url = (login, query) => `postgres://${login}@localhost:${server.port}/postgres?hostaddr=127.0.0.1&${query}`;
  const run = (source, command, env) => trySubset(t, { source, ...wholeTables('item') }, [command], { env });
  const checked = `sslmode=verify-full&sslrootcert=${path('ca.crt')}`;
  const client = `sslcert=${path('client.crt')}&sslkey=${path('client.key')}`;

  const judged = [
    ['scram:pw', 'sslmode=require&channel_binding=require'],
    ['scram:pw', 'sslmode=disable&channel_binding=require', /channel binding/],
    ['plain:pw', 'channel_binding=require', /channel binding/],
    ['postgres', 'channel_binding=require', /channel binding/],
    ['postgres', '', /channel binding/, { PGCHANNELBINDING: 'require' }],
    ['scram', `passfile=${path('passwords')}`],
    ['postgres', 'gssencmode=require', /gssencmode/],
    ['postgres', 'sslmode=require&ssl_min_protocol_version=TLSv1.3', /protocol/],
    ['postgres', `${checked}&sslcrl=${path('empty.crl')}`],
    ['postgres', `${checked}&sslcrl=${path('revoked.crl')}`, /revoked/],
    ['holder', `${checked}&${client}&sslpassword=phrase`],
    ['holder', `${checked}&${client}&sslpassword=other`, /sslpassword/],
  ];
  for (const [login, query, failure, env] of judged) {
    const { status, stderr } = await run(url(login, query), 'dumpsql', env);
    t.is(status !== 0, Boolean(failure), `${query}: ${stderr}`);
    t.is((await psql(url(login, query), 'SELECT', env)).status !== 0, Boolean(failure), `psql with ${query}`);
    if (failure) t.regex(stderr, failure);
  }

  const direct = url('scram:pw', 'sslmode=require&sslnegotiation=direct&require_auth=scram-sha-256');
  t.is((await run(direct, 'dumpsql')).status === 0, (await psql(direct, 'SELECT')).status === 0);

  // Not every version of psql knows these.
  t.like(await run(url('scram:pw', 'require_auth=scram-sha-256'), 'dumpjson'), { status: 0 });
  t.regex((await run(url('plain:pw', 'require_auth=!password'), 'dumpjson')).stderr, /does not allow.*"password"/);
  t.regex((await run(url('postgres', 'require_auth=md5'), 'dumpjson')).stderr, /does not allow.*"none"/);
  t.regex((await run(url('postgres', 'sslaccept=strict'), 'dumpjson')).stderr, /certificate/);
  t.like(await run(url('postgres', `sslaccept=strict&sslcert=${path('ca.crt')}`), 'dumpsql'), { status: 0 });
  const asIfPublic = await run(url('postgres', 'sslaccept=strict'), 'dumpsql', { NODE_EXTRA_CA_CERTS: path('ca.crt') });
  t.is(asIfPublic.status, 0, asIfPublic.stderr);

  const tools = path('tools');
  mkdirSync(tools);
  const recorder = `#!/bin/sh\necho "$@" >"${path('flags')}"\nexec "${requireBinary('pg_dump')}" "$@"\n`;
  writeFileSync(join(tools, 'pg_dump'), recorder, { mode: 0o700 });
  await run(url('scram:pw', 'channel_binding=require'), 'dumpsql', { POSTGRES_PATH: tools });
  t.regex(readFileSync(path('flags'), 'utf8'), /channel_binding=require/);
});

testOwnServer('postgres', [], 'of several hosts, a run keeps to the one that psql would choose', async (t) => {
  const servers = [
    await startServer(t, 'postgres', { settings: { default_transaction_read_only: 'on' } }),
    await startServer(t, 'postgres'),
  ];
  for (const { url, port } of servers) {
    await psql(url, `BEGIN READ WRITE; CREATE TABLE item AS SELECT 'row_${port}' AS column_${port}; COMMIT`);
  }
  const hosts = [await freePort(), ...servers.map(({ port }) => port)].map((port) => `127.0.0.1:${port}`);
  const url = (query, database = 'postgres') => `postgres://postgres@${hosts.join(',')}/${database}?${query}`;
  const portsInDump = async (source) => {
    const { stdout } = await subset(t, { source, ...wholeTables('item') }, ['dumpsql']);
    return [/column_(\d+)/, /row_(\d+)/].map((pattern) => pattern.exec(stdout)[1]);
  };

  for (const kind of ['any', 'read-write', 'prefer-standby']) {
    const source = url(`target_session_attrs=${kind}`);
    const port = (await psql(source, 'SHOW port')).stdout.trim();
    t.deepEqual(await portsInDump(source), [port, port]);
  }
  for (let turn = 0; turn < 3; turn++) t.is(new Set(await portsInDump(url('load_balance_hosts=random'))).size, 1);
  const none = await trySubset(t, { source: url('target_session_attrs=standby'), ...wholeTables('item') }, [
    'dumpjson',
  ]);
  t.regex(none.stderr, /none of the hosts.*is not standby/);

  const destination = url('target_session_attrs=read-write', 'copy');
  await subset(t, { source: servers[0].url, destination, ...wholeTables('item') });
  const copied = await psql(servers[1].url.replace(/postgres$/, 'copy'), 'TABLE item');
  t.is(copied.stdout.trim(), `row_${servers[0].port}`);
});
