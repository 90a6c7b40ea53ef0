// Every use of a private part of mysql2 is in this file. package.json pins the minor version of the driver, and
// test/engines/mysql-driver-hooks.test.js shows that each hook is in effect.
import type { Socket } from 'node:net';
import { checkServerIdentity, type TLSSocket } from 'node:tls';
import type { Connection } from 'mysql2';
import { type Packet, packetFrom, type RawRow } from '../packets.js';

/**
 * The driver makes a Buffer of each value, which costs more than all else that is done with it. This takes a query's
 * rows before that, through the private `_rowParser`. Should a later driver lack the field, its rows are put together
 * again.
 */
export function onPackets(query: NodeJS.EventEmitter, take: (packet: Packet) => void): void {
  const parser = { next: ({ buffer, offset, end }: Packet): Packet => ({ buffer, offset, end }) };
  Object.defineProperty(query, '_rowParser', { get: () => parser, set: () => undefined });
  query.on('result', (row: Packet | RawRow) => take(Array.isArray(row) ? packetFrom(row) : row));
}

/** These are the methods of the driver's packets that `watchWarnings` uses. */
interface DriverPacket {
  isEOF?(): boolean;
  eofWarningCount?(): number;
}

/**
 * The packet that ends a result counts its warnings, and the driver drops that. This wraps the query's private
 * `execute`, and returns a function for the count, to call as the query ends. Should a later driver hide the packet, it
 * says 1, so that the server is asked.
 */
export function watchWarnings(query: object): () => number {
  const execute: ((packet?: DriverPacket, connection?: unknown) => unknown) | undefined = Reflect.get(query, 'execute');
  let last: DriverPacket | undefined;
  Reflect.set(query, 'execute', (packet?: DriverPacket, connection?: unknown) => {
    last = packet;
    return execute?.call(query, packet, connection);
  });
  return () => (last?.isEOF?.() ? (last.eofWarningCount?.() ?? 1) : 1);
}

/** Returns the connection's socket, which the driver keeps in its private `stream`. */
export function socketOf(connection: Connection): Socket {
  return Reflect.get(connection, 'stream');
}

/**
 * Checks the certificate's host name, by wrapping the private `startTLS`. The driver's own check takes every IP address
 * for "localhost".
 */
export function checkHostBeforeLogin(connection: Connection, host: string): void {
  type Done = (error?: Error) => void;
  const startTls: (done: Done) => void = Reflect.get(connection, 'startTLS').bind(connection);
  Reflect.set(connection, 'startTLS', (done: Done) =>
    startTls((error) =>
      done(error ?? checkServerIdentity(host, (socketOf(connection) as TLSSocket).getPeerCertificate())),
    ),
  );
}
