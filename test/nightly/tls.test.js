import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { subset, trySubset } from '../support/cli.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { output, temporaryFolder } from '../support/process.js';
import { startServer, testOwnServer } from './own-server.js';
import { urlWith } from './relay.js';
import { EVERYONE, expectCopy, firstNight, REPLACE } from './shop.js';

/** A private CA, a certificate that it signed for `name`, and a CA that has nothing to do with them. */
async function createCertificates(t, name) {
  const cwd = temporaryFolder(t);
  const create = async (file, ...flags) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${file}.key`];
    await output('openssl', ['req', '-x509', ...key, '-subj', `/CN=${file}`, '-out', `${file}.crt`, ...flags], { cwd });
    return join(cwd, `${file}.crt`);
  };
  const authorities = { own: await create('own'), stranger: await create('stranger') };
  await create('server', '-CA', 'own.crt', '-CAkey', 'own.key', '-addext', `subjectAltName=${name}`);
  const files = Object.fromEntries(['server.crt', 'server.key'].map((file) => [file, readFileSync(join(cwd, file))]));
  return { authorities, files };
}

const ENGINES = {
  postgres: {
    settings: { ssl: 'on', ssl_cert_file: '{directory}/server.crt', ssl_key_file: '{directory}/server.key' },
    options: ['sslmode', 'sslrootcert'],
    cipher: 'SELECT cipher FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
    modes: ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'],
    more: [
      ['allow', {}, 'plain'],
      ['require', { ca: 'stranger' }, /certificate/],
    ],
  },
  mysql: {
    settings: { ssl_cert: '{directory}/server.crt', ssl_key: '{directory}/server.key' },
    options: ['ssl-mode', 'ssl-ca'],
    cipher: `SELECT variable_value FROM ${IS_MARIADB ? 'information' : 'performance'}_schema.session_status
      WHERE variable_name = 'ssl_cipher'`,
    modes: ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'],
    more: [['REQUIRED', { ca: 'stranger' }, 'tls']],
  },
};

/** The certificate is for 127.0.0.1, so `localhost` is a wrong name. */
function casesOf({ modes: [off, prefer, require, verifyCa, verifyName], more }) {
  return [
    [off, {}, 'plain'],
    [undefined, {}, 'tls'],
    [prefer, {}, 'tls'],
    [require, {}, 'tls'],
    [verifyCa, { ca: 'own', hostname: 'localhost' }, 'tls'],
    [verifyCa, { ca: 'stranger' }, /certificate/],
    [verifyCa, {}, /needs a CA file/],
    [verifyName, { ca: 'own' }, 'tls'],
    [verifyName, { ca: 'own', hostname: 'localhost' }, /does not match/],
    [verifyName, {}, /certificate/],
    ...more,
  ];
}

for (const [engine, spec] of Object.entries(ENGINES)) {
  testOwnServer(engine, ['openssl'], 'each TLS mode encrypts and verifies as its name says', async (t) => {
    const { authorities, files } = await createCertificates(t, 'IP:127.0.0.1');
    const server = await startServer(t, engine, { files, settings: spec.settings });
    const pair = await firstNight(t, engine, { serverUrl: server.url });
    const post_subset_sql = [`CREATE TABLE wire AS ${spec.cipher}`];
    for (const [mode, { ca, hostname = '127.0.0.1' }, expected] of casesOf(spec)) {
      const options = [mode, authorities[ca]].flatMap((value, at) => (value ? `${spec.options[at]}=${value}` : []));
      const [source, destination] = Object.values(pair).map(({ url }) =>
        urlWith(url, { hostname, search: options.join('&') }),
      );
      const { status, stderr } = await trySubset(t, { source, destination, ...REPLACE, post_subset_sql });
      const about = `${mode} with CA ${ca} to ${hostname}: ${stderr}`;
      t.is(status !== 0, expected instanceof RegExp, about);
      if (status !== 0) t.regex(stderr, expected, about);
      else t.is((await pair.destination.value('SELECT * FROM wire')) ? 'tls' : 'plain', expected, about);
    }
  });
}

testOwnServer('postgres', ['openssl'], 'sslmode=allow turns to TLS where the server insists', async (t) => {
  const { files } = await createCertificates(t, 'DNS:localhost');
  const hba = ['hostnossl all all 127.0.0.1/32 reject'];
  const server = await startServer(t, 'postgres', { files, hba, settings: ENGINES.postgres.settings });
  const pair = await firstNight(t, 'postgres', { serverUrl: server.url });
  const config = (mode) => ({ ...pair, ...EVERYONE, source: `${pair.source.url}?sslmode=${mode}` });
  t.like(await trySubset(t, config('disable')), { status: 1 });
  await subset(t, config('allow'));
  await expectCopy(t, pair);
});

for (const [engine, { options, modes }] of Object.entries(ENGINES)) {
  testOwnServer(engine, [], 'a mode that demands TLS fails on a server without it', async (t) => {
    const server = await startServer(t, engine, {
      settings: engine === 'mysql' && !IS_MARIADB ? { tls_version: '' } : {},
    });
    const source = `${server.url}?${options[0]}=${modes[2]}`;
    const { status, stderr } = await trySubset(t, { source, ...EVERYONE }, ['dumpjson']);
    t.is(status, 1);
    t.regex(stderr, /does not support (SSL|secure)/);
  });
}
