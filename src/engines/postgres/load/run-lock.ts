import type { PostgresSession } from '../session.js';

/** Any number would do, so long as every release uses the same. Advisory locks are per database. */
const RUN_LOCK = 7371627365740;

/** Keeps other runs out of the database until the transaction ends. */
export async function takeRunLock(session: PostgresSession): Promise<void> {
  await session.execute(`SELECT pg_advisory_xact_lock(${RUN_LOCK})`);
}

/** Keeps them out until the connection ends, which behind a pooler would be long after the run. */
export async function keepRunLock(session: PostgresSession): Promise<void> {
  await session.execute(`SELECT pg_advisory_lock(${RUN_LOCK})`);
}
