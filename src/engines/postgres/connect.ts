import pg from 'pg';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { isClosedByServer, isTlsUnsupported } from './connection/driver-hooks.js';
import { type Login, loginOf, storedPassword, tlsChoices } from './connection/login.js';
import { PostgresSession } from './session.js';

/** The default parsers round numbers and shift times, so every value stays text. */
const RAW_TEXT = { getTypeParser: () => (text: string) => text };

class PasswordRequired extends Error {}

/** This says how to connect, and for which side of the run. */
export interface SessionOptions extends Pick<ConnectOptions, 'timeoutSeconds'> {
  side: Side;
}

interface ConnectionRequest extends SessionOptions {
  endpoint: ServerEndpoint;
  login: Login;
  context: Context;
}

function createClient({ endpoint, login, timeoutSeconds }: ConnectionRequest, ssl: pg.ClientConfig['ssl']): pg.Client {
  // The driver calls this only if the server asks for a password.
  const password = (): string => {
    const found = endpoint.password ?? storedPassword(login);
    if (found) return found;
    throw new PasswordRequired('the server wants a password. Put it in the URL, in PGPASSWORD or in ~/.pgpass');
  };
  return new pg.Client({
    host: login.host,
    port: login.port,
    user: login.user,
    database: login.database,
    password,
    ssl,
    types: RAW_TEXT,
    options: endpoint.options.options,
    application_name: endpoint.options.application_name ?? 'db-subset',
    connectionTimeoutMillis: timeoutSeconds * 1000,
    keepAlive: true,
    keepAliveInitialDelayMillis: timeoutSeconds * 1000,
  });
}

/** Tells whether another choice of TLS might succeed. The code 28000 is a refusal by pg_hba.conf. */
function mayDependOnTls(error: unknown): boolean {
  return isTlsUnsupported(error) || /^28000$|CERT|SSL|TLS|SIGNATURE/.test(codeOf(error) ?? '');
}

/** Tries each choice of TLS that `sslmode` allows, in turn. */
async function openSession(request: ConnectionRequest): Promise<PostgresSession> {
  const { endpoint, login, context } = request;
  let refusal: unknown;
  for (const ssl of tlsChoices(login)) {
    const client = createClient(request, ssl);
    const session = new PostgresSession(client, request);
    try {
      await client.connect();
      return session;
    } catch (error) {
      await session.close();
      // The user is asked between two connections, as the time limit on one is not meant for typing.
      if (error instanceof PasswordRequired && (await askForPassword(endpoint, context))) return openSession(request);
      if (!mayDependOnTls(error)) throw error;
      // An earlier refusal says more than the fact that the server has no TLS.
      if (!isTlsUnsupported(error) || !refusal) refusal = error;
    }
  }
  throw refusal;
}

const NO_SUCH_DATABASE = '3D000';
const STARTING_UP = '57P03';
const TOO_MANY_CONNECTIONS = '53300';

function classify(error: unknown): 'passing' | 'missing' | undefined {
  const code = codeOf(error);
  if (code === NO_SUCH_DATABASE) return 'missing';
  if (code === STARTING_UP || code === TOO_MANY_CONNECTIONS || isClosedByServer(error)) return 'passing';
  return undefined;
}

/** Opens a session, and tries again after a failure that may pass. */
export async function connect(
  endpoint: ServerEndpoint,
  { side, timeoutSeconds }: SessionOptions,
  context: Context,
): Promise<PostgresSession> {
  const request = { endpoint, login: loginOf(endpoint), side, timeoutSeconds, context };
  return connectWithRetries(() => openSession(request), { endpoint, side, context, timeoutSeconds, classify });
}
