import type { ServerClient } from '../../model/endpoint.js';
import { readOptionFile } from './connection/option-file.js';

const DEFAULT_PORT = 3306;

/** These are the conventions of the mysql client. */
export const serverClient: ServerClient = {
  passwordPlaces: 'MYSQL_PWD or ~/.my.cnf',
  addressOf: ({ host, port }) => ({ host, port: port ?? DEFAULT_PORT }),
  environmentOf({ user, password }) {
    if (user !== undefined || password !== undefined) return {};
    const { options } = readOptionFile();
    return options.get('user') && options.get('password') ? { login: { user: options.get('user') } } : {};
  },
  loginFiles: () => readOptionFile().paths,
};
