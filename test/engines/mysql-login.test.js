import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { requireBinary } from '../support/binaries.js';
import { trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { MYSQL_PROGRAMS } from '../support/mysql-flavour.js';
import { execute, output, temporaryFolder } from '../support/process.js';

const ITEMS = 'CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1);';

function dump(t, source, env) {
  return trySubset(t, { source, ...wholeTables('item') }, ['dumpjson'], { env });
}

testWith(['mysql'], 'mysql: ~/.my.cnf lets in whom it lets in with the mysql client', async (t) => {
  const database = await createDatabase(t, 'mysql', ITEMS);
  const url = new URL(database.url);
  const user = `cnf_${randomBytes(6).toString('hex')}`;
  await database.load(
    `CREATE USER ${user} IDENTIFIED BY 'a #b=c'; GRANT SELECT ON ${url.pathname.slice(1)}.* TO ${user}`,
  );
  t.teardown(() => database.load(`DROP USER ${user}`));
  const HOME = temporaryFolder(t);
  const file = join(HOME, '.my.cnf');
  mkdirSync(join(HOME, 'more'));
  writeFileSync(join(HOME, 'more', 'a.cnf'), "[client]\npassword='a #b=c'\n", { mode: 0o600 });
  const client = [
    `--host=${url.hostname}`,
    `--port=${url.port || 3306}`,
    '--protocol=tcp',
    `--user=${user}`,
    '-e',
    'DO 1',
  ];
  const source = `mysql://${user}@${url.host}${url.pathname}`;
  for (const [text, mode, isLetIn] of [
    [
      '[client]\r\npassword=old\r\n[MySQL]\r\n password = "a\\s#b=c" # new\r\n[mysqldump]\r\npassword=no\r\n',
      0o600,
      true,
    ],
    ['[client]\npassword=a #b=c\n', 0o600, false],
    [`[client]\npassword=old\n!includedir ${HOME}/more\n`, 0o600, true],
    ['[client]\npassword="a #b=c"\n', 0o666, false],
  ]) {
    writeFileSync(file, text);
    chmodSync(file, mode);
    const judge = await execute(requireBinary(MYSQL_PROGRAMS.client), client, { env: { HOME } });
    const { status, stderr } = await dump(t, source, { HOME });
    t.deepEqual([judge.status === 0, status === 0], [isLetIn, isLetIn], text + stderr);
    t.is(stderr.includes('anyone may write'), mode === 0o666);
  }

  writeFileSync(file, '[client]\npassword=for-another-server\n');
  chmodSync(file, 0o600);
  t.is((await dump(t, source, { HOME, MYSQL_PWD: 'a #b=c' })).status, 0);
  t.is((await dump(t, database.url, { HOME })).status, 0);
});

function packet(sequence, text) {
  return Buffer.concat([Buffer.from([text.length, 0, 0, sequence]), Buffer.from(text, 'latin1')]);
}

async function readPacket(stream) {
  const read = async (length) => {
    for (;;) {
      const bytes = stream.read(length);
      if (bytes) return bytes;
      await once(stream, 'readable');
    }
  };
  return read((await read(4)).readUIntLE(0, 3));
}

/** Starts a server that asks for the password in clear text, notes the answer, and turns the client away. */
async function startTokenServer(t, tls) {
  const received = [];
  const converse = async (socket) => {
    const capabilities = tls ? '\x08\x8a' : '\x08\x82';
    const rest = `\x2d\x02\0\x28\0\x15${'\0'.repeat(10)}ijklmnopqrst\0mysql_native_password\0`;
    socket.write(packet(0, `\n8.0.36\0\x01\0\0\0abcdefgh\0${capabilities}${rest}`));
    await readPacket(socket);
    const stream = tls ? new TLSSocket(socket, { isServer: true, ...tls }) : socket;
    if (tls) await readPacket(stream);
    const sequence = tls ? 3 : 2;
    stream.write(packet(sequence, '\xfemysql_clear_password\0'));
    received.push(String(await readPacket(stream)));
    stream.end(packet(sequence + 2, '\xff\x15\x04#28000Noted'));
  };
  const server = createServer((socket) => converse(socket).catch(() => socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close());
  return { address: `127.0.0.1:${server.address().port}`, received };
}

testWith(['openssl'], 'mysql: a token is sent in clear text over TLS only', async (t) => {
  const cwd = temporaryFolder(t);
  const flags = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out ca.pem -subj /CN=db';
  await output('openssl', ['req', '-x509', ...flags.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd });
  const secure = await startTokenServer(t, {
    key: readFileSync(join(cwd, 'key')),
    cert: readFileSync(join(cwd, 'ca.pem')),
  });
  const plain = await startTokenServer(t);
  const token = `db:3306/?Action=connect&Signature=${'x%2F'.repeat(300)}`;
  const tryToken = async ({ address }, query) =>
    (await dump(t, `mysql://ann@${address}/shop?${query}`, { MYSQL_PWD: token, HOME: cwd })).stderr;

  t.regex(await tryToken(plain, ''), /clear text, which is sent over TLS only/);
  t.regex(await tryToken(secure, 'allowCleartextPasswords=false'), /an option of the URL forbids/);
  t.regex(await tryToken(secure, 'sslaccept=strict'), /certificate/);
  t.false([...plain.received, ...secure.received].join().includes('Signature'));
  t.regex(await tryToken(secure, `tls=true&ssl-capath=${cwd}&tls-version=TLSv1.2`), /Noted/);
  t.is(secure.received.at(-1), `${token}\0`);
});
