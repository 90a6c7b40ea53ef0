import type { ServerEndpoint } from '../model/endpoint.js';
import { GivenOptions } from './mysql/given-options.js';
import { settleTls } from './mysql/settle-tls.js';
import { namesIn, type OptionRules, type Written } from './option-rules.js';

const SOCKET_OPTIONS = ['socket', 'unix_socket', 'socketpath'];

const HONOURED = namesIn(`host port user dbname socket unix_socket socketpath ssl sslmode ssl-mode ssl-ca ssl-capath
  ssl-cert ssl-key ssl-cipher tls-version enable-cleartext-plugin get-server-public-key server-public-key-path`);

const TUNING = namesIn(`charset encoding collation pool timeout timezone reconnect strict flags compress autocommit
  connection_limit connect_timeout pool_timeout socket_timeout max_idle_connection_lifetime max_connection_lifetime
  statement_cache_size prefer_socket read_timeout write_timeout wait_timeout checkout_timeout idle_timeout
  reaping_frequency prepared_statements advisory_locks max_connections pool_size pool_recycle pool_pre_ping max_overflow
  use_unicode binary_prefix local_infile use_pure waitForConnections queueLimit maxIdle enableKeepAlive
  keepAliveInitialDelay acquireTimeout multipleStatements dateStrings supportBigNumbers bigNumberStrings decimalNumbers
  namedPlaceholders parseTime loc multiStatements interpolateParams maxAllowedPacket clientFoundRows columnsWithAlias
  checkConnLiveness characterEncoding characterSetResults connectionCollation serverTimezone connectionTimeZone
  useTimezone useLegacyDatetimeCode useJDBCCompliantTimezoneShift zeroDateTimeBehavior tinyInt1isBit autoReconnect
  maxReconnects failOverReadOnly allowMultiQueries rewriteBatchedStatements cachePrepStmts prepStmtCacheSize
  prepStmtCacheSqlLimit useServerPrepStmts useCursorFetch defaultFetchSize useCompression tcpKeepAlive tcpNoDelay
  nullCatalogMeansCurrent createDatabaseIfNotExist permitMysqlScheme maxPoolSize minPoolSize serverVersion
  allowNativePasswords`);

function refusing(names: string, wayOut: string): Record<string, string> {
  return Object.fromEntries(namesIn(names).map((name) => [name, wayOut]));
}

const REFUSED = {
  ...refusing(
    'trustCertificateKeyStoreUrl trustCertificateKeyStorePassword trustCertificateKeyStoreType trustStore ' +
      'trustStorePassword trustStoreType fallbackToSystemTrustStore',
    "Export the authority's certificate as a PEM file, and name that with ssl-ca.",
  ),
  ...refusing(
    'sslidentity sslpassword ssl-key-password clientCertificateKeyStoreUrl clientCertificateKeyStorePassword ' +
      'clientCertificateKeyStoreType keyStore keyStorePassword keyStoreType keyPassword',
    'Export the certificate and its key as PEM files with no password, and name them with ssl-cert and ssl-key.',
  ),
  ...refusing('ssl-crl ssl-crlpath', 'Revocation lists are not read. Take it out to connect without one.'),
  ...refusing(
    'read_default_file read_default_group default_file default_group defaults-file defaults-extra-file ' +
      'defaults-group-suffix option_files login-path',
    'Put its settings in the URL. A password may be in ~/.my.cnf.',
  ),
  ...refusing(
    'socketFactory cloudSqlInstance pipe named_pipe shared-memory-base-name dnsSrv dns-srv-name bind-address ' +
      'localAddress localSocketAddress hostaddr',
    "Name the host and port, or the socket, of the server or of a tunnel's near end.",
  ),
  ...refusing('credentialType password2 password3', 'Give one password or token as the password.'),
  ...refusing('serverPubKey', "Name the key's file with server-public-key-path."),
};

/** Returns the socket that an option names, if any. Prisma lets its path stand in brackets. */
function settleSocket(given: GivenOptions): string | undefined {
  const { rest } = given;
  given.put('socket', given.take('localSocket'));
  const name = SOCKET_OPTIONS.find((option) => option in rest);
  if (name === undefined) return undefined;
  if (rest[name] === '') throw given.wrong(name, "is empty. Give the socket's path, or take it out.");
  if (!rest[name].startsWith('/')) rest[name] = given.pathOf(rest[name].replace(/^\((.*)\)$/s, '$1'), name);
  return rest[name];
}

function settleHost(endpoint: ServerEndpoint, given: GivenOptions): string | undefined {
  const host = settleSocket(given) ?? endpoint.host;
  const protocol = given.take('protocol')?.toLowerCase();
  if (protocol === undefined || protocol === (host?.startsWith('/') ? 'socket' : 'tcp')) {
    return protocol === 'tcp' ? (host ?? 'localhost') : host;
  }
  throw given.wrong('protocol', 'must be tcp with a host, or socket with socket=/path.');
}

/** Settles the options that say in which forms the password may travel. */
function settleLogin({ options }: ServerEndpoint, given: GivenOptions): void {
  const clearText = given.takeSwitch('enable-cleartext-plugin', 'allowCleartextPasswords');
  if (clearText === false) given.put('enable-cleartext-plugin', 'false');
  // The drivers of Go and Python, when told to do without TLS, fetch the server's key unasked. Connector/J does not.
  const isOffByDriver = given.rest['ssl-mode'] === 'DISABLED' && !options['ssl-mode'] && !options.sslmode;
  const fetchesKey = given.takeSwitch('allowPublicKeyRetrieval', 'get-server-public-key');
  if (fetchesKey ?? (isOffByDriver && !given.written.isJdbc)) given.put('get-server-public-key', 'true');
  const keyFile = given.takePath('server-public-key-path', 'serverRSAPublicKeyFile');
  given.put('server-public-key-path', keyFile);
}

function settle(endpoint: ServerEndpoint, written: Written): ServerEndpoint {
  const given = new GivenOptions(endpoint.options, written);
  settleTls(given);
  settleLogin(endpoint, given);
  return {
    ...endpoint,
    host: settleHost(endpoint, given),
    user: given.take('username') ?? endpoint.user,
    password: given.take('passwd', 'password1') ?? endpoint.password,
    database: given.take('database', 'db') ?? endpoint.database,
    options: given.rest,
  };
}

/** These are the options of a MySQL connection string. */
export const mysqlOptions: OptionRules = {
  settle,
  honoured: HONOURED,
  tuning: TUNING,
  refused: REFUSED,
};
