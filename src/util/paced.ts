import { setImmediate } from 'node:timers/promises';

const ITEMS_BETWEEN_PAUSES = 2000;

/** Visits the items of a loop that never waits. It pauses now and then, so that a signal is seen and can stop it. */
export async function paced<T>(items: Iterable<T>, signal: AbortSignal, visit: (item: T) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_BETWEEN_PAUSES !== 0) continue;
    await setImmediate();
    signal.throwIfAborted();
  }
}
