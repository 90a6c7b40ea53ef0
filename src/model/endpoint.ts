export interface ServerEndpoint {
  engine: 'postgres' | 'mysql';
  /** A name, an address, or the path of a Unix socket. */
  host?: string;
  port?: number;
  user?: string;
  password?: string;
  database: string;
  /** The URL's query, with lower-case keys. */
  options: Record<string, string>;
}

export type Endpoint = ServerEndpoint | { engine: 'sqlite'; path: string };

/** An endpoint as messages name it: never with its password. */
export function describeEndpoint(endpoint: Endpoint): string {
  if (endpoint.engine === 'sqlite') return endpoint.path;
  const { engine, user, host = '', port, database } = endpoint;
  return `${engine}://${user ? `${user}@` : ''}${host}${port ? `:${port}` : ''}/${database}`;
}

/** What a database is, however it was reached. */
export interface Identity {
  /** One entry per database read. A replica shares them with its primary, and so may a restored backup. */
  databases: string[];
  /** Tells a server from its restored backups. Absent on a replica, whose primary must not be written either. */
  instance?: string;
}

export interface ConnectOptions {
  concurrency: number;
  /** How long to wait for a connection or a lock. */
  timeoutSeconds: number;
}
