import type { ServerEndpoint } from '../../model/endpoint.js';
import { namesIn, type OptionRules, type Written } from '../option-rules.js';
import { inLibpqSpelling } from './libpq-spellings.js';
import { searchPathOf } from './search-path.js';
import { readService } from './service-file.js';

const USE_PROXY = "Run the host's proxy or a tunnel, and name its address.";
const NO_OAUTH = 'Log in with a password, or give a token as the password.';

const HONOURED = `host hostaddr port socket unix_socket socketpath service connect_timeout
  user username passfile dbname database target_session_attrs load_balance_hosts
  schema currentschema search_path schema_search_path options application_name
  ssl sslmode sslaccept sslrootcert sslcert sslkey sslpassword sslcertmode sslsni
  sslcrl sslcrldir sslnegotiation ssl_min_protocol_version ssl_max_protocol_version
  channel_binding require_auth gssencmode requirepeer min_protocol_version`;

/** These are libpq's. Those for Kerberos matter only to a login that fails here in any case. */
const LIBPQ_TUNING = `keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout
  client_encoding fallback_application_name sslcompression max_protocol_version
  krbsrvname gsslib gssdelegation`;
/** These are Prisma's, and those that hosts add for it. */
const PRISMA_TUNING = `pgbouncer connection_limit pool_timeout socket_timeout statement_cache_size supa
  max_connection_lifetime max_idle_connection_lifetime uselibpqcompat`;
/** These are Rails'. */
const RAILS_TUNING = `pool encoding timeout checkout_timeout idle_timeout reaping_frequency reconnect
  prepared_statements statement_limit advisory_locks min_messages max_connections`;
/** These are JDBC's. Its connectTimeout and ApplicationName are spelled like libpq's, but for the underscore. */
const JDBC_TUNING = `connectTimeout loginTimeout ApplicationName tcpKeepAlive tcpNoDelay cancelSignalTimeout
  prepareThreshold preparedStatementCacheQueries preparedStatementCacheSizeMiB preferQueryMode
  defaultRowFetchSize reWriteBatchedInserts binaryTransfer stringtype autosave charSet
  assumeMinServerVersion hostRecheckSeconds loggerLevel loggerFile sslResponseTimeout
  sendBufferSize receiveBufferSize logUnclosedConnections useUnicode characterEncoding`;
/** These belong to the drivers and pools of Go, Node and Python. */
const OTHER_TUNING = `pool_max_conns pool_min_conns pool_max_conn_lifetime pool_max_conn_idle_time pool_size
  pool_health_check_period default_query_exec_mode statement_cache_capacity binary_parameters
  prepared_statement_cache_size statement_timeout query_timeout conn_max_age max prepare`;

function withPorts(endpoint: ServerEndpoint, port: string | undefined): ServerEndpoint {
  if (!port || endpoint.port !== undefined || endpoint.options.port) return endpoint;
  if (port.includes(',')) return { ...endpoint, options: { ...endpoint.options, port } };
  return { ...endpoint, port: Number(port) };
}

/** A service fills the gaps in a connection string, and so comes before the variables, which fill what is left. */
function withService(endpoint: ServerEndpoint, written: Written): ServerEndpoint {
  const service = endpoint.options.service ?? process.env.PGSERVICE;
  if (!service) return endpoint;
  const { host, port, user, password, dbname = '', ...options } = readService(service, written);
  // The string's own ssl=true must not lose to a weaker mode in the service.
  if (/^(true|1)$/i.test(endpoint.options.ssl) && options.sslmode) options.sslmode = 'require';
  return {
    ...withPorts({ ...endpoint, options: { ...options, ...endpoint.options } }, port),
    host: endpoint.host ?? host,
    user: endpoint.user ?? user,
    password: endpoint.password ?? (password || undefined),
    database: endpoint.database || dbname,
  };
}

function settle(given: ServerEndpoint, written: Written): ServerEndpoint {
  const options = inLibpqSpelling(given.options, written);
  const user = options.username ?? given.user;
  const named = { ...given, user, database: options.database ?? given.database, options };
  const endpoint = withService(named, written);
  const database = endpoint.database || (process.env.PGDATABASE ?? '');
  const searchPath = searchPathOf(endpoint.options);
  return searchPath ? { ...endpoint, database, searchPath } : { ...endpoint, database };
}

/** These are the options of a PostgreSQL connection string. The engine refuses those values that it cannot honour. */
export const postgresOptions: OptionRules = {
  settle,
  honoured: namesIn(HONOURED),
  tuning: [LIBPQ_TUNING, PRISMA_TUNING, RAILS_TUNING, JDBC_TUNING, OTHER_TUNING].flatMap(namesIn),
  refused: {
    sslidentity: 'Unpack the file with "openssl pkcs12", and name its parts with sslcert and sslkey.',
    socketFactory: USE_PROXY,
    cloudSqlInstance: USE_PROXY,
    replication: 'Take it out, as a run needs an ordinary connection.',
    servicefile: 'Name the file with PGSERVICEFILE.',
    oauth_issuer: NO_OAUTH,
    oauth_client_id: NO_OAUTH,
  },
};
