import { existsSync, readdirSync } from 'node:fs';
import { isIP } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, checkServerIdentity, createSecureContext, type SecureVersion } from 'node:tls';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError, codeOf } from '../../../model/errors.js';
import { readTlsFile } from '../../sql/connecting.js';
import { choiceOf, settingOf } from './libpq-setting.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const TLS_VERSIONS: SecureVersion[] = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const REVOCATION_LIST = /-----BEGIN X509 CRL-----[^-]*-----END X509 CRL-----/g;

/** These have the names of libpq's options. */
export interface TlsSettings {
  sslmode: string;
  sslrootcert?: string;
  sslcert?: string;
  sslkey?: string;
  sslpassword?: string;
  sslcrl?: string;
  sslcrldir?: string;
  sslnegotiation?: 'postgres' | 'direct';
  ssl_min_protocol_version?: SecureVersion;
  ssl_max_protocol_version?: SecureVersion;
}

/** Returns the path of a TLS file: from the URL, else from the environment, else from ~/.postgresql. */
function tlsFile(endpoint: ServerEndpoint, option: string, usualName: string): string | undefined {
  const path = join(homedir(), '.postgresql', usualName);
  return settingOf(endpoint, option) ?? (existsSync(path) ? path : undefined);
}

function sslModeOf(endpoint: ServerEndpoint, sslrootcert: string | undefined): string {
  const { options } = endpoint;
  if (!options.sslmode && sslrootcert === 'system') return 'verify-full';
  if (!options.sslmode && /^(true|1)$/i.test(options.ssl)) return 'require';
  return choiceOf(endpoint, 'sslmode', SSL_MODES) ?? (process.env.PGREQUIRESSL === '1' ? 'require' : 'prefer');
}

export function tlsSettingsOf(endpoint: ServerEndpoint): TlsSettings {
  const sslrootcert = tlsFile(endpoint, 'sslrootcert', 'root.crt');
  const sslmode = sslModeOf(endpoint, sslrootcert);
  const sslnegotiation = choiceOf(endpoint, 'sslnegotiation', ['postgres', 'direct']);
  if (sslnegotiation === 'direct' && !/^(require|verify)/.test(sslmode)) {
    throw new ConfigError('sslnegotiation: direct needs sslmode=require, verify-ca or verify-full.');
  }
  const sendsCertificate = choiceOf(endpoint, 'sslcertmode', ['allow', 'disable']) !== 'disable';
  const sslcrldir = settingOf(endpoint, 'sslcrldir');
  return {
    sslmode,
    sslrootcert,
    sslcert: sendsCertificate ? tlsFile(endpoint, 'sslcert', 'postgresql.crt') : undefined,
    sslkey: sendsCertificate ? tlsFile(endpoint, 'sslkey', 'postgresql.key') : undefined,
    sslpassword: endpoint.options.sslpassword,
    sslcrl: sslcrldir ? settingOf(endpoint, 'sslcrl') : tlsFile(endpoint, 'sslcrl', 'root.crl'),
    sslcrldir,
    sslnegotiation,
    ssl_min_protocol_version: choiceOf(endpoint, 'ssl_min_protocol_version', TLS_VERSIONS),
    ssl_max_protocol_version: choiceOf(endpoint, 'ssl_max_protocol_version', TLS_VERSIONS),
  };
}

/** Returns each list by itself, as Node reads only the first one in a text. */
function revocationLists({ sslcrl, sslcrldir = '' }: TlsSettings): string[] | undefined {
  if (!sslcrl && !sslcrldir) return undefined;
  const hashed = existsSync(sslcrldir) ? readdirSync(sslcrldir).filter((name) => /\.r\d+$/.test(name)) : [];
  const paths = [...(sslcrl ? [sslcrl] : []), ...hashed.map((name) => join(sslcrldir, name))];
  const lists = paths.flatMap((path) => String(readTlsFile(path, 'sslcrl')).match(REVOCATION_LIST) ?? []);
  if (lists.length > 0) return lists;
  throw new ConfigError(`${sslcrl ? 'sslcrl' : 'sslcrldir'}: holds no revocation list in PEM form.`);
}

/** A key that cannot be used would else look like a failure of TLS, which `prefer` answers by going without. */
function checkClientKey({ cert, key, passphrase }: ConnectionOptions): void {
  try {
    if (key) createSecureContext({ cert, key, passphrase });
  } catch (error) {
    throw new ConfigError(
      `sslkey: cannot be used (${codeOf(error)}). It must be sslcert's key in PEM form. If it is encrypted, give sslpassword.`,
    );
  }
}

/** Returns the TLS settings to try in turn for `sslmode`. The value false stands for no TLS. */
export function tlsChoices(settings: TlsSettings, host: string): (ConnectionOptions | false)[] {
  const { sslmode, sslrootcert } = settings;
  if (sslmode === 'disable' || host.startsWith('/')) return [false];
  // Any public authority would else vouch for any server.
  if (sslmode === 'verify-ca' && (sslrootcert ?? 'system') === 'system') {
    throw new ConfigError('sslmode: verify-ca needs a CA file. Name it with sslrootcert.');
  }
  const checksName = sslmode === 'verify-full' || sslrootcert === 'system';
  const tls: ConnectionOptions = {
    ca: sslrootcert === 'system' ? undefined : readTlsFile(sslrootcert, 'sslrootcert'),
    cert: readTlsFile(settings.sslcert, 'sslcert'),
    key: readTlsFile(settings.sslkey, 'sslkey'),
    passphrase: settings.sslpassword,
    crl: revocationLists(settings),
    minVersion: settings.ssl_min_protocol_version,
    maxVersion: settings.ssl_max_protocol_version,
    servername: isIP(host) ? undefined : host,
    // Given a CA, libpq checks the chain in every mode.
    rejectUnauthorized: sslmode.startsWith('verify') || sslrootcert !== undefined,
    checkServerIdentity: (_, certificate) => (checksName ? checkServerIdentity(host, certificate) : undefined),
  };
  checkClientKey(tls);
  if (sslmode === 'allow') return [false, tls];
  return sslmode === 'prefer' ? [tls, false] : [tls];
}
