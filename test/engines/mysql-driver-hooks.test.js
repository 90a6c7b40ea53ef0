// These fail if a new release of mysql2 drops, or stops using, a private part that driver-hooks.ts depends on.
import { once } from 'node:events';
import { createServer, Socket } from 'node:net';
import test from 'ava';
import mysql from 'mysql2';
import {
  checkHostBeforeLogin,
  onPackets,
  socketOf,
  watchWarnings,
} from '../../dist/engines/mysql/connection/driver-hooks.js';
import { fieldsOf } from '../../dist/engines/mysql/packets.js';
import { testWith } from '../support/engines.js';

/** Connects to the test server. A query runs first, so that the login is over. */
async function connect(t) {
  const connection = mysql.createConnection(process.env.SUBSET_TEST_MYSQL_URL);
  t.teardown(() => connection.destroy());
  await connection.promise().query('DO 1');
  return connection;
}

testWith(['mysql'], 'mysql2 hands unparsed rows to our `_rowParser`', async (t) => {
  const query = (await connect(t)).query({ sql: "SELECT 'a', NULL", rowsAsArray: true, typeCast: false });
  const packets = [];
  onPackets(query, (packet) => packets.push(packet));
  const [[row]] = await Promise.all([once(query, 'result'), once(query, 'end')]);
  // An array would mean that the driver parsed the row, and that the slow fallback put it together again.
  t.false(Array.isArray(row));
  t.deepEqual(packets.map(fieldsOf), [[Buffer.from('a'), null]]);
});

testWith(['mysql'], "mysql2 passes a result's last packet, with its warning count, through `execute`", async (t) => {
  const connection = await connect(t);
  const countOf = async (sql) => {
    const query = connection.query(sql);
    const warningCount = watchWarnings(query);
    return new Promise((resolve) => query.on('end', () => resolve(warningCount())));
  };
  // The fallback always gives 1.
  t.is(await countOf('SELECT 1'), 0);
  t.is(await countOf("SELECT CAST('x' AS SIGNED), CAST('y' AS SIGNED)"), 2);
});

testWith(['mysql'], 'mysql2 talks through the socket in `stream`', async (t) => {
  const connection = await connect(t);
  const socket = socketOf(connection);
  t.true(socket instanceof Socket);
  const before = socket.bytesWritten;
  await connection.promise().query('DO 1');
  t.true(socket.bytesWritten > before);
});

/** Returns the first packet of a server that offers TLS. */
function greeting() {
  const everyCapability = Buffer.of(0xff, 0xff);
  const body = Buffer.concat([
    Buffer.from('\x0a8.0.0\0\x01\0\0\0saltsalt\0'),
    everyCapability,
    Buffer.of(45, 2, 0, 0x0f, 0, 21),
    Buffer.alloc(10),
    Buffer.from('saltsaltsalt\0mysql_native_password\0'),
  ]);
  return Buffer.concat([Buffer.of(body.length, 0, 0, 0), body]);
}

test('mysql2 calls `startTLS` before the login, and ends the login on the error of our host check', async (t) => {
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .resume()
      .write(greeting()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const connection = mysql.createConnection({ host: '127.0.0.1', port: server.address().port, ssl: {} });
  const socket = socketOf(connection);
  t.teardown(() => {
    socket.destroy();
    server.close();
  });
  t.is(typeof connection.startTLS, 'function');
  // This stands in for a TLS handshake that succeeds with the certificate of another host.
  connection.startTLS = (done) => {
    socket.getPeerCertificate = () => ({ subject: {}, subjectaltname: 'DNS:localhost' });
    done();
  };
  checkHostBeforeLogin(connection, '127.0.0.1');
  const error = await new Promise((resolve) => connection.connect(resolve));
  t.regex(error.message, /does not match certificate's altnames/);
});
