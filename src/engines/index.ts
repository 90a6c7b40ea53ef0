import {
  type ClientEnvironment,
  type Endpoint,
  FILE_OPTIONS,
  isFileEndpoint,
  type ServerClient,
  type ServerEndpoint,
  type ServerEngineName,
} from '../model/endpoint.js';
import type { Engine } from '../model/engine.js';
import type { EngineName } from '../model/schema.js';
import { serverClient as mysqlClient } from './mysql/server-client.js';
import { serverClient as postgresClient } from './postgres/server-client.js';

const ENGINES: Record<EngineName, () => Promise<{ engine: Engine }>> = {
  postgres: () => import('./postgres/index.js'),
  mysql: () => import('./mysql/index.js'),
  sqlite: () => import('./sqlite/index.js'),
};

/** These stand apart from the engines, because a run that is served from the cache needs them and no engine. */
const SERVER_CLIENTS: Record<ServerEngineName, ServerClient> = {
  postgres: postgresClient,
  mysql: mysqlClient,
};

/** Loads an engine's code. The engine loads its driver only when it connects. */
export async function loadEngine(name: EngineName): Promise<Engine> {
  return (await ENGINES[name]()).engine;
}

/** Returns the conventions of the client for an endpoint's server. */
export function clientOf(endpoint: ServerEndpoint): ServerClient {
  return SERVER_CLIENTS[endpoint.engine];
}

/** Returns what environment variables add to an endpoint. They add nothing to a file. */
export function clientEnvironmentOf(endpoint: Endpoint): ClientEnvironment {
  return isFileEndpoint(endpoint) ? {} : clientOf(endpoint).environmentOf(endpoint);
}

/**
 * Lists the certificates, keys and password files that no output may overwrite: those that the endpoint names, and
 * those that any engine's client reads by itself. They need not exist.
 */
export function loginFilesOf({ options }: ServerEndpoint): string[] {
  const named = FILE_OPTIONS.flatMap((option) => options[option] ?? []);
  const usual = Object.values(SERVER_CLIENTS).flatMap((client) => client.loginFiles());
  return [...named, ...usual];
}
