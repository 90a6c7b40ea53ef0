import type { ServerEndpoint } from '../model/endpoint.js';

/** Where a server listens, with the gaps filled as its client fills them. No host stands for this machine. */
export function addressOf({ engine, host, port }: ServerEndpoint): { host?: string; port: number } {
  if (engine === 'mysql') return { host, port: port ?? 3306 };
  const { PGHOST, PGPORT } = process.env;
  return { host: host ?? (PGHOST || undefined), port: port ?? (Number(PGPORT) || 5432) };
}
