import { isAbsolute, relative } from 'node:path';
import { type Endpoint, isFileEndpoint, type ServerEndpoint } from '../../model/endpoint.js';

const SECRET_OPTION = /pass|pwd|secret|token/;
/** This matches a text that is a variable, or a URL whose password is one. */
const BY_VARIABLE = /^\$\{\w+\}$|^[^:]+:\/\/[^:@]*:\$\{\w+\}@[^@]*$/;

/** This is a database as a config names it, with the advice to give if a password was left out. */
export interface DatabaseSetting {
  text: string;
  advice?: string;
}

function urlWithoutSecrets({ engine, user, host = '', port, database, options }: ServerEndpoint): string {
  const encode = encodeURIComponent;
  const query = Object.entries(options)
    .filter(([name]) => !SECRET_OPTION.test(name))
    .map(([name, value]) => `${name}=${encode(value).replaceAll('%2F', '/')}`);
  const isIpv6 = /^[^/]*:/.test(host);
  const login = user ? `${encode(user)}@` : '';
  const server = (isIpv6 ? `[${host}]` : encode(host)) + (port ? `:${port}` : '');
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
    return { text: wasAbsolute && fromFolder.startsWith('..') ? endpoint.path : fromFolder };
  }
  const text = urlWithoutSecrets(endpoint);
  if (endpoint.password === undefined) return { text };
  return { text, advice: `A run takes it from ${clientOf(endpoint).passwordPlaces}, or asks for it on a terminal.` };
}
