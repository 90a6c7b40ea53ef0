import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { targetOf } from './choose-server.js';
import { variableFor } from './libpq-setting.js';
import { chosenLogin, loginsOf } from './login.js';
import { loginDemandsOf } from './login-demands.js';
import { tlsSettingsOf } from './tls-settings.js';

const SYSTEM_AUTHORITIES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];
/** These variables would override the login, which already holds what they say. */
const SETTLED_VARIABLE = /^PG(SERVICE|HOSTADDR|SSL|REQUIRE|CHANNEL|GSSENC|TARGET|LOADBALANCE)/;

type Settings = Record<string, string | undefined>;

/** This makes a program that uses libpq connect where, and as safely as, the run's own sessions do. */
export interface LibpqLogin {
  /** The login goes through the environment, where no process list shows it. */
  env: NodeJS.ProcessEnv;
  /** These options go in `--dbname`, as an older libpq refuses them there but would ignore their variables. */
  demands: string;
}

function placeOf(endpoint: ServerEndpoint): Settings {
  const chosen = chosenLogin(endpoint);
  const logins = chosen ? [chosen] : loginsOf(endpoint);
  const { user, database, passfile } = logins[0];
  return {
    host: logins.map(({ host }) => host).join(','),
    hostaddr: logins.some(({ hostaddr }) => hostaddr) ? logins.map(({ hostaddr }) => hostaddr).join(',') : undefined,
    port: logins.map(({ port }) => port).join(','),
    target_session_attrs: chosen ? undefined : targetOf(endpoint).replace('prefer-primary', 'any'),
    user,
    database,
    passfile,
  };
}

/** Returns the public authorities. libpq knows none before version 16, and later ones only if it is told to. */
async function publicAuthorities(): Promise<string> {
  const { NODE_EXTRA_CA_CERTS = '', SSL_CERT_FILE = '' } = process.env;
  const paths = [NODE_EXTRA_CA_CERTS, SSL_CERT_FILE, ...SYSTEM_AUTHORITIES].filter(existsSync);
  const texts = await Promise.all(paths.map((path) => readFile(path, 'utf8')));
  return [...rootCertificates, ...texts].join('\n');
}

function given(settings: Settings): [string, string][] {
  return Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]));
}

/** Calls `use` with an endpoint's login. What libpq takes only from a file is in a private folder for that long. */
export async function withLibpqLogin<T>(endpoint: ServerEndpoint, use: (login: LibpqLogin) => Promise<T>): Promise<T> {
  const { sslpassword, sslnegotiation, ...tls } = tlsSettingsOf(endpoint);
  const demands = given({
    ...loginDemandsOf(endpoint, loginsOf(endpoint)),
    sslnegotiation: sslnegotiation === 'direct' ? sslnegotiation : undefined,
  });
  const { password, options } = endpoint;
  const settings: Settings = { ...placeOf(endpoint), ...tls, password, options: options.options };

  let folder: string | undefined;
  const privateFile = async (name: string, text: string): Promise<string> => {
    folder ??= await mkdtemp(join(tmpdir(), 'db-subset-login-'));
    await writeFile(join(folder, name), text, { mode: 0o600 });
    return join(folder, name);
  };
  try {
    // libpq sends no certificate if its file is missing, and would else look for the usual one.
    settings.sslcert ??= join(process.execPath, 'none');
    if (tls.sslrootcert === 'system' || (tls.sslmode === 'verify-full' && !tls.sslrootcert)) {
      settings.sslrootcert = await privateFile('authorities.crt', await publicAuthorities());
      if (tls.sslmode === 'require') settings.sslmode = 'verify-full';
    }
    if (sslpassword && tls.sslkey) {
      settings.service = 'key';
      settings.servicefile = await privateFile('service.conf', `[key]\nsslpassword=${sslpassword}\n`);
    }
    const inherited = Object.entries(process.env).filter(([name]) => !SETTLED_VARIABLE.test(name));
    const variables = given(settings).map(([name, value]) => [variableFor(name), value]);
    const env = Object.fromEntries([...inherited, ...variables]);
    return await use({ env, demands: demands.map((pair) => pair.join('=')).join(' ') });
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
