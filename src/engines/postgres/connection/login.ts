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

/** An endpoint with its gaps filled from the environment, as libpq fills them. */
export function loginOf({ host, port, user, database, options }: ServerEndpoint): Login {
  const { env } = process;
  const file = (option: string, usual: string): string | undefined => {
    const path = join(homedir(), '.postgresql', usual);
    return options[option] ?? env[`PG${option.toUpperCase()}`] ?? (existsSync(path) ? path : undefined);
  };
  const sslrootcert = file('sslrootcert', 'root.crt');
  const implied = sslrootcert === 'system' ? 'verify-full' : /^(true|1)$/.test(options.ssl) ? 'require' : undefined;
  const sslmode = (options.sslmode ?? implied ?? env.PGSSLMODE ?? 'prefer').toLowerCase();
  if (!SSL_MODES.includes(sslmode)) throw new ConfigError(`sslmode: must be one of ${SSL_MODES.join(', ')}.`);
  const number = port ?? (Number(env.PGPORT) || 5432);
  const socket = ['/var/run/postgresql', '/tmp'].find((folder) => existsSync(join(folder, `.s.PGSQL.${number}`)));
  return {
    host: host ?? (env.PGHOST || socket) ?? 'localhost',
    port: number,
    user: user ?? (env.PGUSER || userInfo().username),
    database,
    sslmode,
    sslrootcert,
    sslcert: file('sslcert', 'postgresql.crt'),
    sslkey: file('sslkey', 'postgresql.key'),
  };
}

/** The TLS settings to try in turn; false is no TLS. */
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

/** From PGPASSWORD, else the password file, which libpq ignores if others can read it. */
export function storedPassword({ host, port, database, user }: Login): string | undefined {
  if (process.env.PGPASSWORD) return process.env.PGPASSWORD;
  const path = process.env.PGPASSFILE ?? join(homedir(), '.pgpass');
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isFile() || (process.platform !== 'win32' && status.mode & 0o077)) return undefined;
  const wanted = [[host, ...(host.startsWith('/') ? ['localhost'] : [])], [String(port)], [database], [user]];
  for (const line of readFileSync(path, 'utf8').split(/\r?\n/)) {
    const fields = [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map(([, field]) => field.replace(/\\(.)/g, '$1'));
    if (fields.length >= 5 && wanted.every((values, at) => ['*', ...values].includes(fields[at]))) return fields[4];
  }
  return undefined;
}
