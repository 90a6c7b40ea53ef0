import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../../model/errors.js';
import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** These are the codes for a lock that did not come in time, and for a deadlock. */
const LOCK_MISSED = ['55P03', '40P01'];
const FIRST_PATIENCE_MS = 20;
/** A reader looks for a deadlock after a second by default, and is the one to fail if it finds one. */
const MOST_PATIENCE_MS = 400;
const POLL_MS = 10;
/** So many failed tries show that the readers overlap, and not that one of them is slow. */
const MANY_TRIES = 10;

/** Returns a query for the other transactions that have a lock on a relation in the schemas. */
function holdersIn(namespaces: string[]): string {
  return `SELECT DISTINCT virtualtransaction FROM pg_locks JOIN pg_database d ON d.oid = database
      JOIN pg_class c ON c.oid = relation JOIN pg_namespace n ON n.oid = relnamespace
    WHERE datname = current_database() AND nspname = ANY (${textArray(namespaces)})
      AND granted AND pid IS DISTINCT FROM pg_backend_pid()`;
}

/** Waits until the transactions that use the schemas now have ended. Tells whether they did before the deadline. */
async function outlastReaders(session: PostgresSession, namespaces: string[], deadline: number): Promise<boolean> {
  const holders = async (): Promise<unknown[]> => (await session.query(holdersIn(namespaces))).flat();
  const first = new Set(await holders());
  for (let pause = POLL_MS; performance.now() < deadline; pause = Math.min(2 * pause, 10 * POLL_MS)) {
    await sleep(pause);
    if (!(await holders()).some((holder) => first.has(holder))) return true;
  }
  return false;
}

/**
 * Runs statements that lock all that is in some schemas. Readers queue behind a lock that is only waited for, so it
 * waits for a moment at a time, and in between holds none. Only if the readers leave no gap for half of `timeout` does
 * it queue like any other writer. `statements` is asked anew for each try.
 */
export async function executeBetweenReaders(
  session: PostgresSession,
  namespaces: string[],
  statements: () => string[],
): Promise<void> {
  const timeout = Math.ceil(session.timeoutSeconds * 1000);
  const started = performance.now();
  for (let tries = 1; ; tries++) {
    const waited = performance.now() - started;
    const isStarved = tries > MANY_TRIES && waited > timeout / 2;
    const patience = isStarved ? timeout - waited : Math.min(FIRST_PATIENCE_MS + waited / 30, MOST_PATIENCE_MS);
    const before = `SAVEPOINT locking; SET LOCAL lock_timeout = ${Math.max(1, Math.round(patience))}`;
    const after = `SET LOCAL lock_timeout = ${timeout}; RELEASE locking`;
    try {
      await session.execute([before, ...statements(), after].join(';\n'));
      return;
    } catch (error) {
      if (!LOCK_MISSED.includes(codeOf(error) ?? '')) throw error;
      await session.execute('ROLLBACK TO locking; RELEASE locking');
      if (!(await outlastReaders(session, namespaces, started + timeout))) throw error;
    }
  }
}
