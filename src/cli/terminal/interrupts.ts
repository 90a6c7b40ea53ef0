import { constants } from 'node:os';
import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const GRACE_MILLISECONDS = 15_000;

/** Turns the first signal into an abort, so that the run can clean up. A second one, or a slow clean-up, ends it at once. */
export class Interrupts {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  /** As shells report a death by that signal. */
  exitCode?: number;

  private readonly onSignal = (name: (typeof SIGNALS)[number]): void => {
    if (this.exitCode !== undefined) process.exit(this.exitCode);
    this.exitCode = 128 + constants.signals[name];
    setTimeout(() => process.exit(this.exitCode), GRACE_MILLISECONDS).unref();
    this.controller.abort();
  };

  listen(): void {
    for (const name of SIGNALS) process.on(name, this.onSignal);
  }

  stop(): void {
    for (const name of SIGNALS) process.off(name, this.onSignal);
  }

  /** A handler cannot run while the thread is blocked. Without one, a signal ends the process, which is as safe. */
  readonly blocking = async <T>(call: () => T): Promise<T> => {
    // A signal that waits for its handler would be lost with it. Only two turns are sure to have a poll between them.
    await setImmediate();
    await setImmediate();
    this.signal.throwIfAborted();
    this.stop();
    try {
      return call();
    } finally {
      this.listen();
    }
  };
}
