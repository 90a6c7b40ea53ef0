import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { ConnectionOptions, SslOptions } from 'mysql2';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError } from '../../../model/errors.js';
import { readTlsFile } from '../../sql/connecting.js';

const SSL_MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'];
/** Condenser's `ssl_mode` uses PostgreSQL's words. */
const MODE_ALIASES: Record<string, string> = {
  DISABLE: 'DISABLED',
  ALLOW: 'PREFERRED',
  PREFER: 'PREFERRED',
  REQUIRE: 'REQUIRED',
  VERIFY_FULL: 'VERIFY_IDENTITY',
};
const SOCKETS = ['/run/mysqld/mysqld.sock', '/var/lib/mysql/mysql.sock', '/tmp/mysql.sock'];

export function addressOf({ host, port, user }: ServerEndpoint): ConnectionOptions {
  const socket = host === undefined && port === undefined ? SOCKETS.find((path) => existsSync(path)) : undefined;
  const socketPath = host?.startsWith('/') ? host : socket;
  return { ...(socketPath ? { socketPath } : { host: host ?? 'localhost', port }), user: user ?? userInfo().username };
}

function impliedMode(options: ServerEndpoint['options'], hasCa: boolean): string {
  if (hasCa) return 'VERIFY_CA';
  return /^(true|1)$/.test(options.ssl) ? 'REQUIRED' : 'PREFERRED';
}

/**
 * Returns the TLS settings to try in turn, by the rules for `ssl-mode` of MySQL's own client. Undefined means no TLS.
 */
export function tlsChoices(endpoint: ServerEndpoint): { choices: (SslOptions | undefined)[]; checksHost: boolean } {
  const { options } = endpoint;
  const ca = readTlsFile(options['ssl-ca'], 'ssl-ca');
  const given = (options['ssl-mode'] ?? options.sslmode ?? impliedMode(options, Boolean(ca)))
    .toUpperCase()
    .replace('-', '_');
  const mode = MODE_ALIASES[given] ?? given;
  if (!SSL_MODES.includes(mode)) throw new ConfigError(`ssl-mode: must be one of ${SSL_MODES.join(', ')}.`);
  if (mode === 'DISABLED' || (mode === 'PREFERRED' && addressOf(endpoint).socketPath)) {
    return { choices: [undefined], checksHost: false };
  }
  // Any public authority would otherwise vouch for any server.
  if (mode === 'VERIFY_CA' && !ca) throw new ConfigError('ssl-mode: VERIFY_CA needs a CA file. Name it with ssl-ca.');
  const cert = readTlsFile(options['ssl-cert'], 'ssl-cert');
  const key = readTlsFile(options['ssl-key'], 'ssl-key');
  const tls = { ca, cert, key, rejectUnauthorized: mode.startsWith('VERIFY') };
  return { choices: mode === 'PREFERRED' ? [tls, undefined] : [tls], checksHost: mode === 'VERIFY_IDENTITY' };
}
