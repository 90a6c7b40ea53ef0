import pg from 'pg';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { isClosedByServer, isTlsUnsupported } from './connection/driver-hooks.js';
import { loginOf, storedPassword, tlsChoices } from './connection/login.js';
import { PostgresSession } from './session.js';

/** The default parsers round numbers and shift times, so every value stays text. */
const RAW_TEXT = { getTypeParser: () => (text: string) => text };

class PasswordRequired extends Error {}

export async function connect(
  endpoint: ServerEndpoint,
  side: Side,
  { timeoutSeconds }: Pick<ConnectOptions, 'timeoutSeconds'>,
  context: Context,
): Promise<PostgresSession> {
  const login = loginOf(endpoint);
  const password = (): string => {
    const found = endpoint.password ?? storedPassword(login);
    if (found) return found;
    throw new PasswordRequired('the server wants a password. Put it in the URL, in PGPASSWORD or in ~/.pgpass');
  };
  const open = async (): Promise<PostgresSession> => {
    let refusal: unknown;
    for (const ssl of tlsChoices(login)) {
      const { host, port, user, database } = login;
      const client = new pg.Client({
        ...{ host, port, user, database, password, ssl },
        types: RAW_TEXT,
        options: endpoint.options.options,
        application_name: endpoint.options.application_name ?? 'db-subset',
        connectionTimeoutMillis: timeoutSeconds * 1000,
        keepAlive: true,
        keepAliveInitialDelayMillis: timeoutSeconds * 1000,
      });
      const session = new PostgresSession(client, side, context, timeoutSeconds);
      try {
        await client.connect();
        return session;
      } catch (error) {
        await session.close();
        // Asked between two connections, as the time limit on one is not meant for typing.
        if (error instanceof PasswordRequired && (await askForPassword(endpoint, context))) return open();
        const noTls = isTlsUnsupported(error);
        const aboutTls = noTls || /^28000$|CERT|SSL|TLS|SIGNATURE/.test(codeOf(error) ?? '');
        if (!aboutTls) throw error;
        if (!noTls || !refusal) refusal = error;
      }
    }
    throw refusal;
  };
  const classify = (error: unknown): 'passing' | 'missing' | undefined => {
    if (codeOf(error) === '3D000') return 'missing';
    const passing = /^(57P03|53300)$/.test(codeOf(error) ?? '') || isClosedByServer(error);
    return passing ? 'passing' : undefined;
  };
  return connectWithRetries(open, { endpoint, side, context, timeoutSeconds, classify });
}
