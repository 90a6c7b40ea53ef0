import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError } from '../../../model/errors.js';
import { readTlsFile } from '../../sql/connecting.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

export interface Login {
  host: string;
  port: number;
  user: string;
  database: string;
  sslmode: string;
  sslrootcert?: string;
  sslcert?: string;
  sslkey?: string;
}

/** Returns the path of a TLS file: from the URL, else from the environment, else from ~/.postgresql. */
function tlsFile(options: ServerEndpoint['options'], option: string, usualName: string): string | undefined {
  const given = options[option] ?? process.env[`PG${option.toUpperCase()}`];
  if (given !== undefined) return given;
  const path = join(homedir(), '.postgresql', usualName);
  return existsSync(path) ? path : undefined;
}

function requestedSslMode(options: ServerEndpoint['options'], sslrootcert: string | undefined): string {
  if (options.sslmode !== undefined) return options.sslmode;
  if (sslrootcert === 'system') return 'verify-full';
  if (/^(true|1)$/.test(options.ssl)) return 'require';
  return process.env.PGSSLMODE ?? 'prefer';
}

function defaultHost(port: number): string {
  if (process.env.PGHOST) return process.env.PGHOST;
  const socketFolder = ['/var/run/postgresql', '/tmp'].find((folder) => existsSync(join(folder, `.s.PGSQL.${port}`)));
  return socketFolder ?? 'localhost';
}

/** Fills the gaps in an endpoint from the environment, as libpq does. */
export function loginOf(endpoint: ServerEndpoint): Login {
  const { options } = endpoint;
  const sslrootcert = tlsFile(options, 'sslrootcert', 'root.crt');
  const sslmode = requestedSslMode(options, sslrootcert).toLowerCase();
  if (!SSL_MODES.includes(sslmode)) throw new ConfigError(`sslmode: must be one of ${SSL_MODES.join(', ')}.`);
  const port = endpoint.port ?? (Number(process.env.PGPORT) || 5432);
  return {
    host: endpoint.host ?? defaultHost(port),
    port,
    user: endpoint.user ?? (process.env.PGUSER || userInfo().username),
    database: endpoint.database,
    sslmode,
    sslrootcert,
    sslcert: tlsFile(options, 'sslcert', 'postgresql.crt'),
    sslkey: tlsFile(options, 'sslkey', 'postgresql.key'),
  };
}

/** Returns the TLS settings to try in turn for `sslmode`. The value false stands for no TLS. */
export function tlsChoices({ host, sslmode, sslrootcert, sslcert, sslkey }: Login): (ConnectionOptions | false)[] {
  if (sslmode === 'disable' || host.startsWith('/')) return [false];
  // Any public authority would else vouch for any server.
  if (sslmode === 'verify-ca' && (sslrootcert ?? 'system') === 'system') {
    throw new ConfigError('sslmode: verify-ca needs a CA file. Name it with sslrootcert.');
  }
  const tls: ConnectionOptions = {
    ca: sslrootcert === 'system' ? undefined : readTlsFile(sslrootcert, 'sslrootcert'),
    cert: readTlsFile(sslcert, 'sslcert'),
    key: readTlsFile(sslkey, 'sslkey'),
    // Given a CA, libpq checks the chain in every mode.
    rejectUnauthorized: sslmode.startsWith('verify') || sslrootcert !== undefined,
    checkServerIdentity: (_, certificate) =>
      sslmode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
  };
  if (sslmode === 'allow') return [false, tls];
  return sslmode === 'prefer' ? [tls, false] : [tls];
}

/** Splits a line of the password file at its colons. A backslash escapes the character after it. */
function passwordFileFields(line: string): string[] {
  return [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map(([, field]) => field.replace(/\\(.)/g, '$1'));
}

/**
 * Returns the password from PGPASSWORD, else from the password file, which is ignored if others can read it.
 *
 * pg_dump reads the same file through libpq, so both must find the same password. The `pgpass` package (1.0.6) does
 * not: it takes no socket for `localhost`, misreads a field that ends in an escaped backslash, keeps what follows a
 * colon after the password, skips lines under 11 characters, and ignores the file when PGPASSWORD is set but empty.
 */
export function storedPassword({ host, port, database, user }: Login): string | undefined {
  if (process.env.PGPASSWORD) return process.env.PGPASSWORD;
  const path = process.env.PGPASSFILE ?? join(homedir(), '.pgpass');
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isFile()) return undefined;
  if (process.platform !== 'win32' && status.mode & 0o077) return undefined;

  const hosts = host.startsWith('/') ? [host, 'localhost'] : [host];
  const wanted = [hosts, [String(port)], [database], [user]];
  for (const line of readFileSync(path, 'utf8').split(/\r?\n/)) {
    const fields = passwordFileFields(line);
    const matches = wanted.every((values, at) => fields[at] === '*' || values.includes(fields[at]));
    if (matches && fields.length >= 5) return fields[4];
  }
  return undefined;
}
