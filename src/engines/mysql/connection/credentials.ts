import type { Context } from '../../../model/context.js';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { type OptionFile, readOptionFile } from './option-file.js';

/** Without a user, the login is under the name of the system's user. */
export type Credentials = Pick<ServerEndpoint, 'user' | 'password'>;

/** The server may count refused logins, so a run's later connections use what its first one found to work. */
const accepted = new WeakMap<ServerEndpoint, Credentials>();

export function rememberAccepted(endpoint: ServerEndpoint, credentials: Credentials): void {
  accepted.set(endpoint, credentials);
}

/** Lists the file's options that say where to go or how safely, on matters that the URL leaves open. */
function unreadOptions(file: OptionFile, { host, options }: ServerEndpoint): string[] {
  const setsTls = Object.keys(options).some((name) => name.startsWith('ssl'));
  return [...file.options.keys()].filter((name) =>
    /^(ssl|tls)/.test(name) ? !setsTls : host === undefined && /^(host|port|socket)$/.test(name),
  );
}

/** Lists the credentials to try in turn. The file may be meant for another server, so it is never the only choice. */
export function credentialsFor(endpoint: ServerEndpoint, context: Context): Credentials[] {
  const known = accepted.get(endpoint);
  if (known) return [known];
  const { user, password = process.env.MYSQL_PWD } = endpoint;
  const given = { user, password };
  if (endpoint.password !== undefined) return [given];

  const file = readOptionFile();
  for (const warning of file.warnings) context.warn(warning);
  const fromFile = { user: user ?? file.options.get('user'), password: file.options.get('password') };
  if (!fromFile.password) return [given];
  const unread = unreadOptions(file, endpoint);
  if (unread.length > 0) {
    context.warn(`Only the user and password are taken from ~/.my.cnf. Put its ${unread.join(', ')} in the URL.`);
  }
  return password === undefined ? [fromFile, given] : [given, fromFile];
}
