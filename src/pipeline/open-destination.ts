import { loadEngine } from '../engines/index.js';
import { refuseSource } from '../load/refuse-source.js';
import type { Destination } from '../model/destination.js';
import type { Endpoint, Identity } from '../model/endpoint.js';
import type { Engine } from '../model/engine.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { openOptionsOf } from './open-options.js';
import type { Run } from './run.js';

export interface OpenDestination {
  destination: Destination;
  engine: Engine;
}

/** Returns the job's `destination`, or throws if it has none. */
export function destinationOf(job: Job): Endpoint {
  const endpoint = job.destination();
  if (endpoint) return endpoint;
  throw new ConfigError(
    'destination: is missing. Give a database URL in the config or with --destination, or use dumpsql, dumpjson or dumpxml.',
  );
}

/** Connects to the destination, which stays open until the run ends. */
export async function openDestination(job: Job, run: Run): Promise<OpenDestination> {
  const endpoint = destinationOf(job);
  const engine = await loadEngine(endpoint.engine);
  return { engine, destination: run.own(await engine.openDestination(endpoint, openOptionsOf(job), run)) };
}

/** Opens the destination for writing, unless it is the source. */
export async function claimDestination(job: Job, source: Identity, run: Run): Promise<OpenDestination> {
  const opened = await openDestination(job, run);
  refuseSource(source, opened.destination.identity);
  run.files.claimDestination();
  await opened.destination.claim();
  return opened;
}
