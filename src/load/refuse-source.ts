import type { Identity } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';

/** Throws if the destination is the source, or its primary. A restored backup of the source may be written. */
export function refuseSource(source: Identity, destination: Identity | undefined): void {
  if (!destination?.databases.some((database) => source.databases.includes(database))) return;
  const bothKnown = source.instance !== undefined && destination.instance !== undefined;
  if (bothKnown && source.instance !== destination.instance) return;
  throw new ConfigError(
    'destination: is the source itself, or the primary that it follows. The source is only ever read; choose another database.',
  );
}
