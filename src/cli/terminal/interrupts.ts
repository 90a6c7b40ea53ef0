import { constants } from 'node:os';
import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const GRACE_MILLISECONDS = 15_000;

/** Turns the first signal into an abort, so that the run can clean up. A second one, or a slow clean-up, ends it at once. */
export class Interrupts {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  /** After a signal, this is the exit status that a shell gives to a process that the signal killed. */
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

  /**
   * Runs a call that blocks the thread, with the signal handlers removed. A handler could not run during the call.
   * Without one, a signal ends the process, which is as safe.
   */
  readonly blocking = async <T>(call: () => T): Promise<T> => {
    // A signal that waits for its handler would be lost with it. It takes two turns of the event loop to be
    // sure that the loop has polled for signals.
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
