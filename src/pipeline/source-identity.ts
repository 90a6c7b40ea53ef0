import { lookup as lookUpHost } from 'node:dns/promises';
import { networkInterfaces } from 'node:os';
import type { Lookup } from '../cache/extraction-set.js';
import { clientOf, loadEngine } from '../engines/index.js';
import { describeEndpoint, type Identity, isFileEndpoint, type ServerEndpoint } from '../model/endpoint.js';
import type { Engine } from '../model/engine.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { Schema } from '../model/schema.js';
import { openOptionsOf } from './open-options.js';
import { Run } from './run.js';

/** A cached run is often made with the source out of reach, so it waits only briefly for an answer. */
const WAIT_SECONDS = 3;
/** A server may cut a longer name to this many bytes. */
const NAME_BYTES = 63;
const THIS_MACHINE = 'this machine';

/** A cache entry remembers this much of its source. */
interface Remembered {
  source: Identity;
  schema: Schema;
}

function foldName(name: string): string {
  return Buffer.from(name.toLowerCase())
    .subarray(0, NAME_BYTES)
    .toString()
    .replace(/\uFFFD+$/, '');
}

/** On an engine whose schemas are databases, the source may have read several, and each of them counts. */
function databasesRead(source: ServerEndpoint, schema: Schema, engine: Engine): string[] {
  if (engine.defaultSchema !== undefined) return [source.database];
  return [source.database, ...schema.tables.map((table) => table.schema)];
}

/** Returns the addresses that a host stands for. All of this machine's own count as one. */
async function placesOf(host: string | undefined): Promise<string[]> {
  if (host === undefined || host.startsWith('/')) return [THIS_MACHINE];
  const own = Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address));
  const found = await lookUpHost(host, { all: true }).catch(() => []);
  const places = found.map(({ address }) =>
    own.includes(address) || address.startsWith('127.') ? THIS_MACHINE : address,
  );
  return [host.toLowerCase(), ...places];
}

async function shareAddress(source: ServerEndpoint, destination: ServerEndpoint): Promise<boolean> {
  const one = clientOf(source).addressOf(source);
  const other = clientOf(destination).addressOf(destination);
  const bothSockets = one.host?.startsWith('/') && other.host?.startsWith('/');
  if (one.port !== other.port || (bothSockets && one.host !== other.host)) return false;
  const [places, otherPlaces] = await Promise.all([placesOf(one.host), placesOf(other.host)]);
  return places.some((place) => otherPlaces.includes(place));
}

/** Connects in a run of its own, which asks for no password and whose warnings are dropped. */
async function askSource(job: Job, schema: Schema, signal: AbortSignal): Promise<Identity> {
  const endpoint = job.source();
  const engine = await loadEngine(endpoint.engine);
  const options = {
    ...openOptionsOf(job),
    concurrency: 1,
    timeoutSeconds: Math.min(WAIT_SECONDS, job.timeoutSeconds),
    mentionedTables: schema.tables.map((table) => table.id),
  };
  const probe = new Run({ signal });
  return probe.perform(async () => probe.own(await engine.openSource(endpoint, options, probe)).identity);
}

/**
 * Tells what the source is now, for a load whose rows all come from the cache. The identity in an entry may be stale,
 * as a source can be dropped and restored, so the source is asked whenever the destination could be it.
 */
async function identityBehindCache(job: Job, remembered: Remembered, run: Run): Promise<Identity> {
  const source = job.source();
  const destination = job.destination();
  // The server may have restarted since, so its instance no longer tells it from a copy.
  const stored = { databases: remembered.source.databases };
  const engine = await loadEngine(source.engine);
  if (isFileEndpoint(source)) return engine.identify?.(source) ?? { databases: [] };
  if (!destination || isFileEndpoint(destination) || destination.engine !== source.engine) return stored;
  const names = databasesRead(source, remembered.schema, engine).map(foldName);
  if (!names.includes(foldName(destination.database))) return stored;
  try {
    return await askSource(job, remembered.schema, run.signal);
  } catch (error) {
    run.signal.throwIfAborted();
    if (!(await shareAddress(source, destination))) return stored;
    throw new ConfigError(
      `destination: ${describeEndpoint(destination)} has the source's address and name, so it counts as the source ` +
        `itself, which is only ever read. Choose another database. The source could not be asked: ${messageOf(error)}`,
    );
  }
}

/** Returns the source's identity, by which a load refuses to write to it, whether or not the source has been opened. */
export async function currentSourceIdentity(job: Job, lookup: Lookup, run: Run): Promise<Identity> {
  if (lookup.identity) return lookup.identity;
  const { entry } = lookup.parts[0];
  if (!entry) throw new Error('Neither the cache nor the source gave an identity');
  return identityBehindCache(job, entry.manifest, run);
}
