import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ServerClient } from '../../model/endpoint.js';

const DEFAULT_PORT = 5432;
const FILE_VARIABLES = ['PGSSLROOTCERT', 'PGSSLCERT', 'PGSSLKEY', 'PGPASSFILE'];
const FILES_IN_HOME = ['.pgpass', '.postgresql/root.crt', '.postgresql/postgresql.crt', '.postgresql/postgresql.key'];

/** These are libpq's conventions. */
export const serverClient: ServerClient = {
  passwordPlaces: 'PGPASSWORD or ~/.pgpass',

  addressOf({ host, port }) {
    const { PGHOST, PGPORT } = process.env;
    return { host: host ?? (PGHOST || undefined), port: port ?? (Number(PGPORT) || DEFAULT_PORT) };
  },

  environmentOf({ host, port, user }) {
    const { PGHOST, PGPORT, PGUSER, PGOPTIONS } = process.env;
    const login = { host: host ?? PGHOST, port: port ?? PGPORT, user: user ?? PGUSER };
    return { login, session: PGOPTIONS || undefined };
  },

  loginFiles() {
    const named = FILE_VARIABLES.flatMap((variable) => process.env[variable] || []);
    return [...named, ...FILES_IN_HOME.map((path) => join(homedir(), path))];
  },
};
