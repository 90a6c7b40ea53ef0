// This file holds every use of a part of pg or pg-copy-streams that they do not document. package.json pins their minor
// versions for that reason, and test/engines/postgres-driver-hooks.test.js fails when a hook stops working.
import type pg from 'pg';
import type { CopyToStreamQuery } from 'pg-copy-streams';
import { messageOf } from '../../../model/errors.js';

/**
 * Passes the server's bytes through `rewrite` before pg-copy-streams parses them. A version without `_parse` is left
 * alone, so `rewrite` must only save time.
 */
export function rewriteBeforeParsing(stream: CopyToStreamQuery, rewrite: (chunk: Buffer) => Buffer): void {
  const parse: unknown = Reflect.get(stream, '_parse');
  if (typeof parse === 'function') Reflect.set(stream, '_parse', (chunk: Buffer) => parse.call(stream, rewrite(chunk)));
}

/** Returns the process id that the server, or a pooler in front of it, announced at login. */
export function announcedProcessId(client: pg.Client): unknown {
  return Reflect.get(client, 'processID');
}

/** Closes the socket at once, without waiting for the server or for a running statement. */
export function destroySocket(client: pg.Client): void {
  client.connection.stream.destroy();
}

/**
 * Returns a query that uses the extended protocol even without parameters. The server then refuses a text with several
 * statements, so a `where` from the config cannot add one.
 */
export function singleStatement(text: string, parameters: readonly unknown[]): pg.QueryArrayConfig {
  const config = { text, values: [...parameters], rowMode: 'array' as const, queryMode: 'extended' };
  return config;
}

// The errors below come from pg itself and have no code, so only their wording identifies them.

/** Tells whether the server answered a request for TLS by saying that it has none. */
export function isTlsUnsupported(error: unknown): boolean {
  return /does not support SSL/.test(messageOf(error));
}

/** Tells whether the other end closed the connection without a message. */
export function isClosedByServer(error: unknown): boolean {
  return /terminated unexpectedly/.test(messageOf(error));
}

/** Tells whether pg refused a statement because the connection had already failed. */
export function isAlreadyBroken(error: unknown): boolean {
  return /not queryable/.test(messageOf(error));
}
