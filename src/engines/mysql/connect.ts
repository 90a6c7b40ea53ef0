import mysql, { type ConnectionOptions } from 'mysql2';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf, messageOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { checkHostBeforeLogin } from './connection/driver-hooks.js';
import { addressOf, tlsChoices } from './connection/login.js';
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
    password: endpoint.password ?? process.env.MYSQL_PWD,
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

/** Opens a session. It falls back to no TLS where `ssl-mode` allows that, and asks for a password if one is needed. */
export async function connect(
  endpoint: ServerEndpoint,
  options: SessionOptions,
  context: Context,
): Promise<MysqlSession> {
  const { side, timeoutSeconds } = options;
  const { choices, checksHost } = tlsChoices(endpoint);
  const open = async ([ssl, ...fallbacks] = choices): Promise<MysqlSession> => {
    const login = driverOptions(endpoint, options);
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
      const wantsPassword = codeOf(error) === 'ER_ACCESS_DENIED_ERROR' && login.password === undefined;
      if (wantsPassword && (await askForPassword(endpoint, context)) !== undefined) return open([ssl, ...fallbacks]);
      throw error;
    }
  };
  return connectWithRetries(open, { endpoint, side, context, timeoutSeconds, classify });
}
