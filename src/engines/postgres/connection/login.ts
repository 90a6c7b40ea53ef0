import { existsSync, readFileSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError } from '../../../model/errors.js';
import { settingOf } from './libpq-setting.js';

const DEFAULT_PORT = 5432;

/** A login names one server, and who connects to which database there. */
export interface Login {
  /** The certificate and the password file are matched with this name, even where `hostaddr` says where to go. */
  host: string;
  hostaddr?: string;
  port: number;
  user: string;
  database: string;
  passfile?: string;
}

function defaultHost(port: number): string {
  const socketFolder = ['/var/run/postgresql', '/tmp'].find((folder) => existsSync(join(folder, `.s.PGSQL.${port}`)));
  return socketFolder ?? 'localhost';
}

function listOf(text: string | undefined): string[] {
  return text ? text.split(',').map((item) => item.trim()) : [];
}

function portNumber(text: string | undefined): number {
  const port = Number(text || DEFAULT_PORT);
  if (Number.isInteger(port) && port >= 1 && port <= 65535) return port;
  throw new ConfigError('port: must be a number from 1 to 65535, in the connection string or in PGPORT.');
}

/** Returns a login for each of an endpoint's hosts. The gaps are filled from the environment, as libpq does. */
export function loginsOf(endpoint: ServerEndpoint): Login[] {
  const hosts = listOf(endpoint.host ?? process.env.PGHOST);
  const addresses = listOf(settingOf(endpoint, 'hostaddr'));
  const ports = listOf(endpoint.port?.toString() ?? settingOf(endpoint, 'port'));
  const count = addresses.length || hosts.length || 1;
  if ((hosts.length > 0 && hosts.length !== count) || (ports.length > 1 && ports.length !== count)) {
    throw new ConfigError('host: several hosts need one port or one each, and one hostaddr each if there is any.');
  }
  if (addresses.some((address) => address && !isIP(address))) throw new ConfigError('hostaddr: must be an IP address.');
  const user = endpoint.user || process.env.PGUSER || userInfo().username;
  return Array.from({ length: count }, (_, at) => {
    const port = portNumber(ports[at] ?? ports[0]);
    const hostaddr = addresses[at] || undefined;
    // With an address, the connection is over TCP even if the host is a socket's folder.
    const name = hostaddr && hosts[at]?.startsWith('/') ? undefined : hosts[at];
    const host = name || hostaddr || defaultHost(port);
    return { host, hostaddr, port, user, database: endpoint.database, passfile: settingOf(endpoint, 'passfile') };
  });
}

/** The key is an endpoint's options, which its copies for other databases on the same server share. */
const chosenLogins = new WeakMap<ServerEndpoint['options'], Login>();

/** Returns the login to the server that an endpoint's first connection chose, if there was a choice to make. */
export function chosenLogin({ options, database }: ServerEndpoint): Login | undefined {
  const login = chosenLogins.get(options);
  return login && { ...login, database };
}

export function keepToLogin({ options }: ServerEndpoint, login: Login): void {
  chosenLogins.set(options, login);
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
export function storedPassword({ host, port, database, user, passfile }: Login): string | undefined {
  if (process.env.PGPASSWORD) return process.env.PGPASSWORD;
  const path = passfile ?? process.env.PGPASSFILE ?? join(homedir(), '.pgpass');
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
