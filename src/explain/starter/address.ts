import { isAbsolute, relative } from 'node:path';
import type { Endpoint, ServerEndpoint } from '../../model/endpoint.js';

const SECRET_OPTION = /pass|pwd|secret|token/;
/** The whole text is a variable, or its password is. */
const BY_VARIABLE = /^\$\{\w+\}$|^[^:]+:\/\/[^:@]*:\$\{\w+\}@[^@]*$/;
const PASSWORD_PLACES = { postgres: 'PGPASSWORD or ~/.pgpass', mysql: 'MYSQL_PWD' };

/** A database as a config names it, and what to say if a password was left out. */
export interface Address {
  text: string;
  advice?: string;
}

function urlOf({ engine, user, host = '', port, database, options }: ServerEndpoint): string {
  const encode = encodeURIComponent;
  const query = Object.entries(options)
    .filter(([name]) => !SECRET_OPTION.test(name))
    .map(([name, value]) => `${name}=${encode(value).replaceAll('%2F', '/')}`);
  const place = /^[^/]*:/.test(host) ? `[${host}]` : encode(host);
  const url = `${engine}://${user ? `${encode(user)}@` : ''}${place}${port ? `:${port}` : ''}/${encode(database)}`;
  return query.length > 0 ? `${url}?${query.join('&')}` : url;
}

/** `given` is what the user typed, and `folder` is the config's. */
export function addressFor(endpoint: Endpoint, given: string, folder: string): Address {
  if (BY_VARIABLE.test(given) && !SECRET_OPTION.test(/\?.*/s.exec(given.toLowerCase())?.[0] ?? '')) {
    return { text: given };
  }
  if (endpoint.engine === 'sqlite') {
    const near = relative(folder, endpoint.path);
    return { text: near.startsWith('..') && isAbsolute(given.replace(/^sqlite3?:\/{3}/, '')) ? endpoint.path : near };
  }
  const advice = `A run takes it from ${PASSWORD_PLACES[endpoint.engine]}, or asks for it on a terminal.`;
  return { text: urlOf(endpoint), advice: endpoint.password === undefined ? undefined : advice };
}
