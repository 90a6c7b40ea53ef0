import { once } from 'node:events';
import { createServer } from 'node:net';
import test from 'ava';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { copyToClient } from '../../dist/engines/postgres/connection/copy-out.js';
import {
  announcedProcessId,
  destroySocket,
  isAlreadyBroken,
  isClosedByServer,
  isTlsUnsupported,
  singleStatement,
} from '../../dist/engines/postgres/connection/driver-hooks.js';
import { testWith } from '../support/engines.js';
import { URL_VARIABLES } from '../support/needs.js';

async function openClient(t) {
  const client = new pg.Client({ connectionString: process.env[URL_VARIABLES.postgres] });
  client.on('error', () => undefined);
  await client.connect();
  t.teardown(() => client.end());
  return client;
}

testWith(['postgres'], 'pg-copy-streams parses the merged messages, through _parse', async (t) => {
  const client = await openClient(t);
  const prototype = Object.getPrototypeOf(copyStreams.to(''));
  const parse = prototype._parse;
  t.is(typeof parse, 'function');
  let parsedBytes = 0;
  prototype._parse = function (chunk) {
    parsedBytes += chunk.length;
    return parse.call(this, chunk);
  };
  t.teardown(() => {
    prototype._parse = parse;
  });

  const rows = 10_000;
  const chunks = await client.query(copyToClient(`SELECT 'x' FROM generate_series(1, ${rows})`)).toArray();
  t.is(Buffer.concat(chunks).toString(), 'x\n'.repeat(rows));
  // A row takes two bytes in a merged message, and seven in a message of its own.
  t.true(parsedBytes >= 2 * rows && parsedBytes < 3 * rows, `The parser was given ${parsedBytes} bytes.`);
});

testWith(['postgres'], "pg keeps the server's process id in processID", async (t) => {
  const client = await openClient(t);
  const { rows } = await client.query('SELECT pg_backend_pid() AS id');
  t.is(announcedProcessId(client), rows[0].id);
});

testWith(['postgres'], 'queryMode makes the server refuse a second statement', async (t) => {
  const client = await openClient(t);
  t.deepEqual((await client.query(singleStatement('SELECT 1', []))).rows, [[1]]);
  await t.throwsAsync(client.query(singleStatement('SELECT 1; SELECT 2', [])), { code: '42601' });
});

testWith(['postgres'], 'destroying connection.stream ends a running statement, and pg says so', async (t) => {
  const client = await openClient(t);
  const running = client.query('SELECT pg_sleep(2)');
  destroySocket(client);
  t.true(isClosedByServer(await t.throwsAsync(running)));
  t.true(isAlreadyBroken(await t.throwsAsync(client.query('SELECT 1'))));
});

test('pg says when a server has no TLS', async (t) => {
  const server = createServer((socket) => socket.once('data', () => socket.end('N'))).listen(0, '127.0.0.1');
  t.teardown(() => server.close());
  await once(server, 'listening');
  const client = new pg.Client({ host: '127.0.0.1', port: server.address().port, ssl: true });
  t.true(isTlsUnsupported(await t.throwsAsync(client.connect())));
});
