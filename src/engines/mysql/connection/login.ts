import { existsSync, readdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions, SslOptions } from 'mysql2';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError, codeOf } from '../../../model/errors.js';
import { sslModeNamed } from '../../../model/ssl-mode.js';
import { readTlsFile } from '../../sql/connecting.js';

const TLS_VERSIONS = ['TLSv1.2', 'TLSv1.3'] as const;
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

function certificatesIn(folder: string): string[] {
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => /\.(pem|crt|\d+)$/.test(name));
  } catch (error) {
    throw new ConfigError(`ssl-capath: cannot read ${folder} (${codeOf(error)}).`);
  }
  if (names.length === 0) throw new ConfigError(`ssl-capath: ${folder} has no certificate. Name a file with ssl-ca.`);
  return names.map((name) => join(folder, name));
}

/** Reads the certificates of the authorities that the URL names. Returns undefined if it names none. */
function readAuthorities(options: ServerEndpoint['options']): Buffer[] | undefined {
  const inFolder = options['ssl-capath'] ? certificatesIn(options['ssl-capath']) : [];
  const all = [readTlsFile(options['ssl-ca'], 'ssl-ca'), ...inFolder.map((path) => readTlsFile(path, 'ssl-capath'))];
  const authorities = all.filter((certificate) => certificate !== undefined);
  return authorities.length > 0 ? authorities : undefined;
}

function versionRange(list: string | undefined): Pick<SslOptions, 'minVersion' | 'maxVersion'> {
  if (list === undefined) return {};
  const named = list.toLowerCase().split(/[\s,;]+/);
  const versions = TLS_VERSIONS.filter((version) => named.includes(version.toLowerCase()));
  if (versions.length === 0) throw new ConfigError(`tls-version: must name ${TLS_VERSIONS.join(' or ')}.`);
  return { minVersion: versions[0], maxVersion: versions.at(-1) };
}

/**
 * Returns the TLS settings to try in turn, by the rules for `ssl-mode` of MySQL's own client. Undefined means no TLS.
 */
export function tlsChoices(endpoint: ServerEndpoint): { choices: (SslOptions | undefined)[]; checksHost: boolean } {
  const { options } = endpoint;
  const ca = readAuthorities(options);
  const mode = sslModeNamed(options['ssl-mode'] ?? options.sslmode ?? impliedMode(options, Boolean(ca)));
  if (mode === 'DISABLED' || (mode === 'PREFERRED' && addressOf(endpoint).socketPath)) {
    return { choices: [undefined], checksHost: false };
  }
  // Any public authority would otherwise vouch for any server.
  if (mode === 'VERIFY_CA' && !ca) throw new ConfigError('ssl-mode: VERIFY_CA needs a CA file. Name it with ssl-ca.');
  const cert = readTlsFile(options['ssl-cert'], 'ssl-cert');
  const key = readTlsFile(options['ssl-key'], 'ssl-key');
  const limits = { ciphers: options['ssl-cipher'], ...versionRange(options['tls-version']) };
  const tls = { ca, cert, key, ...limits, rejectUnauthorized: mode.startsWith('VERIFY') };
  return { choices: mode === 'PREFERRED' ? [tls, undefined] : [tls], checksHost: mode === 'VERIFY_IDENTITY' };
}
