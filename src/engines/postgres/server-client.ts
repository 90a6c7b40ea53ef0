import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ServerClient } from '../../model/endpoint.js';
import { loginsOf } from './connection/login.js';

const FILE_VARIABLES = ['PGSSLROOTCERT', 'PGSSLCERT', 'PGSSLKEY', 'PGSSLCRL', 'PGPASSFILE', 'PGSERVICEFILE'];
const FILES_IN_HOME = [
  '.pgpass',
  '.pg_service.conf',
  '.postgresql/root.crl',
  '.postgresql/root.crt',
  '.postgresql/postgresql.crt',
  '.postgresql/postgresql.key',
];

/** These are libpq's conventions. */
export const serverClient: ServerClient = {
  passwordPlaces: 'PGPASSWORD or ~/.pgpass',

  addressOf(endpoint) {
    const [{ host, hostaddr, port }] = loginsOf(endpoint);
    const isNamed = hostaddr ?? endpoint.host ?? process.env.PGHOST;
    return { host: isNamed ? (hostaddr ?? host) : undefined, port };
  },

  environmentOf({ host, port, user }) {
    const { PGHOST, PGHOSTADDR, PGPORT, PGUSER, PGOPTIONS, PGTARGETSESSIONATTRS } = process.env;
    const login = {
      host: host ?? PGHOST,
      port: port ?? PGPORT,
      user: user ?? PGUSER,
      address: PGHOSTADDR || undefined,
      kind: PGTARGETSESSIONATTRS || undefined,
    };
    return { login, session: PGOPTIONS || undefined };
  },

  loginFiles() {
    const named = FILE_VARIABLES.flatMap((variable) => process.env[variable] || []);
    return [...named, ...FILES_IN_HOME.map((path) => join(homedir(), path))];
  },
};
