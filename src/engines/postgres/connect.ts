import pg from 'pg';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { ConfigError, codeOf, messageOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { openOnChosenServer } from './connection/choose-server.js';
import { isClosedByServer, isTlsUnsupported } from './connection/driver-hooks.js';
import { settingOf } from './connection/libpq-setting.js';
import { type Login, loginsOf, storedPassword } from './connection/login.js';
import { connectDemanding, type LoginDemands, loginDemandsOf } from './connection/login-demands.js';
import { type TlsSettings, tlsChoices, tlsSettingsOf } from './connection/tls-settings.js';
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
  tls: TlsSettings;
  demands: LoginDemands;
  /** This is how long each host has to answer. */
  connectSeconds: number;
  context: Context;
}

function createClient(request: ConnectionRequest, ssl: pg.ClientConfig['ssl']): pg.Client {
  const { endpoint, login, tls, demands, timeoutSeconds } = request;
  // The driver calls this only if the server asks for a password.
  const password = (): string => {
    const found = endpoint.password ?? storedPassword(login);
    if (found) return found;
    throw new PasswordRequired('the server wants a password. Put it in the URL, in PGPASSWORD or in ~/.pgpass');
  };
  const config = {
    host: login.hostaddr ?? login.host,
    port: login.port,
    user: login.user,
    database: login.database,
    password,
    ssl,
    sslnegotiation: (ssl && tls.sslnegotiation) || 'postgres',
    enableChannelBinding: Boolean(ssl) && (demands.channel_binding ?? 'disable') !== 'disable',
    types: RAW_TEXT,
    options: endpoint.options.options,
    application_name: settingOf(endpoint, 'application_name') ?? 'db-subset',
    connectionTimeoutMillis: request.connectSeconds * 1000,
    keepAlive: true,
    keepAliveInitialDelayMillis: timeoutSeconds * 1000,
  };
  return new pg.Client(config);
}

/** Tells whether another choice of TLS might succeed. The code 28000 is a refusal by pg_hba.conf. */
function mayDependOnTls(error: unknown): boolean {
  return isTlsUnsupported(error) || /^28000$|CERT|SSL|TLS|SIGNATURE/.test(codeOf(error) ?? '');
}

/** Tries each choice of TLS that `sslmode` allows, in turn. */
async function openSession(request: ConnectionRequest): Promise<PostgresSession> {
  const { endpoint, login, context } = request;
  let refusal: unknown;
  for (const ssl of tlsChoices(request.tls, login.host)) {
    const client = createClient(request, ssl);
    const session = new PostgresSession(client, request);
    try {
      await connectDemanding(client, request.demands);
      return session;
    } catch (error) {
      await session.close();
      // The user is asked between two connections, as the time limit on one is not meant for typing.
      if (error instanceof PasswordRequired && (await askForPassword(endpoint, context))) return openSession(request);
      if (request.connectSeconds < request.timeoutSeconds && messageOf(error) === 'timeout expired') {
        throw new Error(`no answer within ${request.connectSeconds} s (see connect_timeout)`);
      }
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

/** The shorter of `timeout` and `connect_timeout` holds. To libpq, zero or less means no limit. */
function connectSecondsOf(endpoint: ServerEndpoint, timeoutSeconds: number): number {
  const seconds = Number(settingOf(endpoint, 'connect_timeout') ?? 0);
  if (Number.isNaN(seconds)) throw new ConfigError('connect_timeout: must be a number of seconds.');
  return seconds > 0 ? Math.min(seconds, timeoutSeconds) : timeoutSeconds;
}

/** Tables keep the schemas that they have in the source, so a load would replace others than the URL points at. */
function refuseOtherSchema({ searchPath: [schema] = ['public'] }: ServerEndpoint): void {
  if (schema === 'public') return;
  throw new ConfigError(
    `destination: names the schema "${schema}", but tables cannot be moved: each goes to the schema that it has in ` +
      'the source. Take the schema option out to load them so, or give the copy a database of its own.',
  );
}

/** Opens a session, and tries again after a failure that may pass. */
export async function connect(
  endpoint: ServerEndpoint,
  { side, timeoutSeconds }: SessionOptions,
  context: Context,
): Promise<PostgresSession> {
  if (side === 'destination') refuseOtherSchema(endpoint);
  const common = { endpoint, side, context, timeoutSeconds };
  const request = {
    ...common,
    tls: tlsSettingsOf(endpoint),
    demands: loginDemandsOf(endpoint, loginsOf(endpoint)),
    connectSeconds: connectSecondsOf(endpoint, timeoutSeconds),
  };
  const open = (login: Login): Promise<PostgresSession> => {
    context.signal.throwIfAborted();
    return openSession({ ...request, login });
  };
  return connectWithRetries(() => openOnChosenServer(endpoint, open), { ...common, classify });
}
