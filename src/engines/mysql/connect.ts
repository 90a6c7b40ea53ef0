import mysql from 'mysql2';
import type { Context } from '../../model/context.js';
import type { ConnectOptions, ServerEndpoint } from '../../model/endpoint.js';
import { codeOf, messageOf } from '../../model/errors.js';
import { askForPassword, connectWithRetries } from '../sql/connecting.js';
import type { Side } from '../sql/session.js';
import { checkHostBeforeLogin } from './connection/driver-hooks.js';
import { addressOf, tlsChoices } from './connection/login.js';
import { MysqlSession } from './session.js';

/** Connects to the endpoint's database, or with `database: null` to none. */
export async function connect(
  endpoint: ServerEndpoint,
  side: Side,
  {
    timeoutSeconds,
    database = endpoint.database,
  }: Pick<ConnectOptions, 'timeoutSeconds'> & { database?: string | null },
  context: Context,
): Promise<MysqlSession> {
  const address = addressOf(endpoint);
  const { choices, checksHost } = tlsChoices(endpoint);
  const open = async ([ssl, ...fallbacks] = choices): Promise<MysqlSession> => {
    const password = endpoint.password ?? process.env.MYSQL_PWD;
    const connection = mysql.createConnection({
      ...address,
      password,
      database: database ?? undefined,
      // A copy, so that no TLS session is resumed, which would show no certificate.
      ssl: ssl && { ...ssl },
      charset: 'utf8mb4',
      connectTimeout: 0,
      keepAliveInitialDelay: timeoutSeconds * 1000,
      multipleStatements: side === 'destination',
      // IGNORE_SPACE would seep into the sql_mode of the routines and triggers made here.
      flags: ['-IGNORE_SPACE', ...(side === 'source' ? ['-LOCAL_FILES'] : [])],
    });
    if (checksHost) checkHostBeforeLogin(connection, address.host ?? 'localhost');
    const session = new MysqlSession(connection, side, context, timeoutSeconds);
    try {
      await session.open();
      return session;
    } catch (error) {
      await session.close();
      if (codeOf(error) === 'HANDSHAKE_NO_SSL_SUPPORT' && fallbacks.length > 0) return open(fallbacks);
      const wantsPassword = codeOf(error) === 'ER_ACCESS_DENIED_ERROR' && password === undefined;
      if (wantsPassword && (await askForPassword(endpoint, context)) !== undefined) return open([ssl, ...fallbacks]);
      throw error;
    }
  };
  const classify = (error: unknown): 'passing' | 'missing' | undefined => {
    if (codeOf(error) === 'ER_BAD_DB_ERROR') return 'missing';
    return /CON_COUNT|USER_CONNECTIONS|CONNECTION_LOST|SHUTDOWN/.test(codeOf(error) ?? messageOf(error))
      ? 'passing'
      : undefined;
  };
  return connectWithRetries(open, { endpoint, side, context, timeoutSeconds, classify });
}
