import { isAbsolute, relative } from 'node:path';
import { type Endpoint, isFileEndpoint, type ServerEndpoint } from '../../model/endpoint.js';

const SECRET_OPTION = /pass(?!file)|pwd|secret|token|api.?key|credential/;
/** A switch holds no secret, even if its name speaks of passwords. */
const SWITCH = /^(true|false)$/i;
/** This matches a text that is a variable, or a URL whose password is one. */
const BY_VARIABLE = /^\$\{\w+\}$|^[^:]+:\/\/[^:@]*:\$\{\w+\}@[^@]*$/;
/** Any other relative path could be taken for a server's address. */
const PLAIN_FILE_NAME = /^[\w./-]+\.(db|sqlite3?)$/;

/** This is a database as a config names it, with the advice to give if a password was left out. */
export interface DatabaseSetting {
  text: string;
  advice?: string;
}

function isSecret(name: string, value: string): boolean {
  return SECRET_OPTION.test(name) && !SWITCH.test(value);
}

/** Writes a host, or a list of them, as a URL has it. */
function hostsInUrl(hosts: string): string {
  const inUrl = (host: string): string => (/^[^/]*:/.test(host) ? `[${host}]` : encodeURIComponent(host));
  return hosts.split(',').map(inUrl).join(',');
}

function urlWithoutSecrets({ engine, user, host = '', port, database, options }: ServerEndpoint): string {
  const encode = encodeURIComponent;
  // A port in the address would count for the last of several hosts only.
  const sharedPort = port && host.includes(',') ? { port: String(port) } : {};
  const query = Object.entries({ ...options, ...sharedPort })
    .filter(([name, value]) => !isSecret(name, value))
    .map(([name, value]) => `${name}=${encode(value).replaceAll('%2F', '/')}`);
  const login = user ? `${encode(user)}@` : '';
  const server = hostsInUrl(host) + (port ? `:${port}` : '');
  const url = `${engine}://${login}${server}/${encode(database)}`;
  return query.length > 0 ? `${url}?${query.join('&')}` : url;
}

export interface DatabaseSettingOptions {
  /** This is what the user typed. */
  given: string;
  /** This is the config's folder, to which a file's path is made relative. */
  folder: string;
  clientOf(endpoint: ServerEndpoint): { passwordPlaces: string };
}

/** Returns the `source` or `destination` that `init` writes. It never holds a password. */
export function databaseSetting(
  endpoint: Endpoint,
  { given, folder, clientOf }: DatabaseSettingOptions,
): DatabaseSetting {
  const givenOptions = /\?.*/s.exec(given.toLowerCase())?.[0] ?? '';
  if (BY_VARIABLE.test(given) && !SECRET_OPTION.test(givenOptions)) return { text: given };
  if (isFileEndpoint(endpoint)) {
    const fromFolder = relative(folder, endpoint.path);
    const wasAbsolute = isAbsolute(given.replace(/^\w+:\/{3}/, ''));
    if (fromFolder.startsWith('..')) return { text: wasAbsolute ? endpoint.path : fromFolder };
    return { text: PLAIN_FILE_NAME.test(fromFolder) ? fromFolder : `./${fromFolder}` };
  }
  // What a service says stays in its file, where it may change.
  if (endpoint.options.service && !/:.*:.*@/s.test(given) && !SECRET_OPTION.test(given.toLowerCase())) {
    return { text: given };
  }
  const text = urlWithoutSecrets(endpoint);
  const secrets = Object.entries(endpoint.options).filter(([name, value]) => isSecret(name, value));
  if (endpoint.password === undefined) {
    return secrets.length > 0 ? { text, advice: `Add ${secrets[0][0]}=\${VARIABLE} to the URL.` } : { text };
  }
  return { text, advice: `A run takes it from ${clientOf(endpoint).passwordPlaces}, or asks for it on a terminal.` };
}
