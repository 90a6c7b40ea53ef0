import type { EngineName } from './schema.js';

/** These engines keep a database in a file. All others are reached through a server. */
export type FileEngineName = 'sqlite';
export type ServerEngineName = Exclude<EngineName, FileEngineName>;

/** A server endpoint names a database on a server, and the login to it. */
export interface ServerEndpoint {
  engine: ServerEngineName;
  /** The host is a name, an IP address, or the path of a Unix socket. PostgreSQL takes a list with commas. */
  host?: string;
  /** The ports of several hosts are a list in the option `port` instead. */
  port?: number;
  user?: string;
  password?: string;
  database: string;
  /**
   * Unqualified names are looked for in these schemas, in order. They come from an option such as `schema`, and are
   * exact names without quotes. It is undefined where the connection string names none, or only the default one.
   */
  searchPath?: string[];
  /** The options come from the URL's query. Their keys are in lower case. */
  options: Record<string, string>;
}

/** A file endpoint names a database file by its absolute path. */
export interface FileEndpoint {
  engine: FileEngineName;
  path: string;
}

/** An endpoint says where a database is. `source`, `destination` and `schema_source` each give one. */
export type Endpoint = ServerEndpoint | FileEndpoint;

/** The values of these URL options are paths of certificates, keys and password files. */
export const FILE_OPTIONS = [
  'sslrootcert',
  'sslcert',
  'sslkey',
  'sslcrl',
  'sslcrldir',
  'passfile',
  'ssl-ca',
  'ssl-cert',
  'ssl-key',
  'server-public-key-path',
];

export function isFileEndpoint(endpoint: Endpoint): endpoint is FileEndpoint {
  return 'path' in endpoint;
}

/** Names an endpoint for a message. The password is never shown. */
export function describeEndpoint(endpoint: Endpoint): string {
  if (isFileEndpoint(endpoint)) return endpoint.path;
  const { engine, user, port, database, options } = endpoint;
  const host = options.hostaddr || endpoint.host || '';
  return `${engine}://${user ? `${user}@` : ''}${host}${port ? `:${port}` : ''}/${database}`;
}

/** An identity tells which database this is, however it was reached. It keeps a run from writing to its source. */
export interface Identity {
  /** Each database that is read has one entry. A replica shares them with its primary, and so may a restored backup. */
  databases: string[];
  /** This tells a server from its restored backups. A replica has none, as its primary must not be written either. */
  instance?: string;
}

export interface ConnectOptions {
  /** This is `concurrency`: the most connections to one side. */
  concurrency: number;
  /** This is `timeout`: how long to wait for a connection or a lock. */
  timeoutSeconds: number;
}

/** These are the settings of a connection that come from environment variables, as they are written there. */
export interface ClientEnvironment {
  /** These fill in what the endpoint leaves out. `address` and `kind` choose among the servers that a host names. */
  login?: { host?: string; port?: string | number; user?: string; address?: string; kind?: string };
  /** These are the session's settings, such as its time zone. */
  session?: string;
}

/** These are the conventions of an engine's own client, which db-subset follows. They need no driver. */
export interface ServerClient {
  /** This tells a user where to keep a password that is not in the URL, such as "MYSQL_PWD". */
  passwordPlaces: string;
  /** Returns where the server listens, with the gaps filled in. A missing host stands for this machine. */
  addressOf(endpoint: ServerEndpoint): { host?: string; port: number };
  /** Returns what the environment adds to an endpoint. It is part of the cache's key, so its form must stay. */
  environmentOf(endpoint: ServerEndpoint): ClientEnvironment;
  /** Lists the certificates, keys and password files that are read without being named in a URL. */
  loginFiles(): string[];
}
