import mysql, { type ConnectionOptions } from 'mysql2';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf, messageOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { type Credentials, credentialsFor, rememberAccepted } from './connection/credentials.js';
import { checkHostBeforeLogin } from './connection/driver-hooks.js';
import { addressOf, tlsChoices } from './connection/login.js';
import { explainRefusal, passwordExchange } from './connection/password-exchange.js';
import { MysqlSession } from './session.js';

interface SessionOptions extends Pick<ConnectOptions, 'timeoutSeconds'> {
  side: Side;
  /** The default is the endpoint's database. With `null` the session uses none. */
  database?: string | null;
}

function driverOptions(endpoint: ServerEndpoint, options: SessionOptions): ConnectionOptions {
  const { side, timeoutSeconds, database = endpoint.database } = options;
  return {
    ...addressOf(endpoint),
    password: endpoint.password,
    database: database ?? undefined,
    charset: 'utf8mb4',
    connectTimeout: 0,
    keepAliveInitialDelay: timeoutSeconds * 1000,
    multipleStatements: side === 'destination',
    // IGNORE_SPACE would seep into the sql_mode of the routines and triggers made here.
    flags: side === 'source' ? ['-IGNORE_SPACE', '-LOCAL_FILES'] : ['-IGNORE_SPACE'],
  };
}

function classify(error: unknown): 'passing' | 'missing' | undefined {
  const code = codeOf(error) ?? messageOf(error);
  if (code === 'ER_BAD_DB_ERROR') return 'missing';
  return /CON_COUNT|USER_CONNECTIONS|CONNECTION_LOST|SHUTDOWN/.test(code) ? 'passing' : undefined;
}

function isRefusedLogin(error: unknown): boolean {
  return /ACCESS_DENIED/.test(codeOf(error) ?? '');
}

/** Logs in with the endpoint's user and password. It falls back to no TLS where `ssl-mode` allows that. */
async function logIn(endpoint: ServerEndpoint, options: SessionOptions, context: Context): Promise<MysqlSession> {
  const { side, timeoutSeconds } = options;
  const { choices, checksHost } = tlsChoices(endpoint);
  const open = async ([ssl, ...fallbacks]: typeof choices): Promise<MysqlSession> => {
    const hasTls = ssl !== undefined;
    const login = { ...driverOptions(endpoint, options), ...passwordExchange(endpoint, hasTls) };
    // The TLS settings are copied so that no TLS session is resumed, which would show no certificate.
    const connection = mysql.createConnection({ ...login, ssl: ssl && { ...ssl } });
    if (checksHost) checkHostBeforeLogin(connection, login.host ?? 'localhost');
    const session = new MysqlSession(connection, { side, context, timeoutSeconds });
    try {
      await session.open();
      return session;
    } catch (error) {
      await session.close();
      if (codeOf(error) === 'HANDSHAKE_NO_SSL_SUPPORT' && fallbacks.length > 0) return open(fallbacks);
      throw explainRefusal(error, hasTls);
    }
  };
  return open(choices);
}

/** Opens a session with the first credentials that the server accepts, and asks for a password if one is needed. */
export async function connect(
  endpoint: ServerEndpoint,
  options: SessionOptions,
  context: Context,
): Promise<MysqlSession> {
  const { side, timeoutSeconds } = options;
  const open = async (candidates: Credentials[], firstRefusal?: unknown): Promise<MysqlSession> => {
    const [credentials, ...others] = candidates;
    try {
      const session = await logIn({ ...endpoint, ...credentials }, options, context);
      rememberAccepted(endpoint, credentials);
      return session;
    } catch (error) {
      if (!isRefusedLogin(error)) throw error;
      const refusal = firstRefusal ?? error;
      if (others.length > 0) return open(others, refusal);
      const wantsPassword = codeOf(error) === 'ER_ACCESS_DENIED_ERROR' && credentials.password === undefined;
      const password = wantsPassword ? await askForPassword(endpoint, context) : undefined;
      if (password === undefined) throw refusal;
      return open([{ ...credentials, password }]);
    }
  };
  const retryOptions = { endpoint, side, context, timeoutSeconds, classify };
  return connectWithRetries(() => open(credentialsFor(endpoint, context)), retryOptions);
}
