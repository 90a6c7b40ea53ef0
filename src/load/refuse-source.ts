import { ConfigError } from '../model/errors.js';
import type { ReplicatingIdentity } from '../model/source.js';

/** A primary is never behind its replica, and feeds some replica whenever that one is connected. */
function cannotBePrimaryOf(replica: ReplicatingIdentity, server: ReplicatingIdentity): boolean {
  if (replica.instance !== undefined || server.instance === undefined) return false;
  if (!replica.replication || !server.replication) return false;
  if (BigInt(server.replication.position) < BigInt(replica.replication.position)) return true;
  return replica.replication.connected && !server.replication.connected;
}

/** Throws if the destination is the source, or its primary. A restored backup of the source may be written. */
export function refuseSource(source: ReplicatingIdentity, destination: ReplicatingIdentity | undefined): void {
  if (!destination?.databases.some((database) => source.databases.includes(database))) return;
  const bothKnown = source.instance !== undefined && destination.instance !== undefined;
  if (bothKnown && source.instance !== destination.instance) return;
  if (cannotBePrimaryOf(source, destination)) return;
  throw new ConfigError(
    'destination: is the source itself, or the primary that it follows. The source is only ever read; choose another database.',
  );
}
