import type { ServerClient } from '../../model/endpoint.js';

const DEFAULT_PORT = 3306;

/** These are the conventions of the mysql client. */
export const serverClient: ServerClient = {
  passwordPlaces: 'MYSQL_PWD',
  addressOf: ({ host, port }) => ({ host, port: port ?? DEFAULT_PORT }),
  environmentOf: () => ({}),
  loginFiles: () => [],
};
