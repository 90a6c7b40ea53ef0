import type { PostgresSession } from '../session.js';

export type Job<T> = (session: PostgresSession) => Promise<T>;

/**
 * Runs jobs on a load's connections, one at a time on each. Jobs that share a key run in the order in which they were
 * submitted, so those that lock the same table never meet. After a failure no job starts, and all fail with that error.
 */
export class Workers {
  private readonly idle: PostgresSession[] = [];
  private readonly waiting: ((session: PostgresSession) => void)[] = [];
  private readonly lastOn = new Map<string, Promise<unknown>>();
  private readonly submitted: Promise<unknown>[] = [];
  private failure?: { error: unknown };

  /** Puts a connection to work. */
  add(session: PostgresSession): void {
    const next = this.waiting.shift();
    if (next) next(session);
    else this.idle.push(session);
  }

  submit<T>(keys: string[], job: Job<T>): Promise<T> {
    const earlier = keys.map((key) => this.lastOn.get(key));
    const done = Promise.all(earlier).then(() => this.perform(job, earlier.some(Boolean)));
    // Nobody may be waiting when it fails. `finish` reports the error then.
    done.catch(() => undefined);
    for (const key of keys) this.lastOn.set(key, done);
    this.submitted.push(done);
    return done;
  }

  /** Waits for all jobs, and for those that they submit. */
  async finish(): Promise<void> {
    while (this.submitted.length > 0) await Promise.all(this.submitted.splice(0));
  }

  /** A job that carries on earlier work goes first, as the longest chain of jobs decides when all are done. */
  private async perform<T>(job: Job<T>, carriesOn: boolean): Promise<T> {
    const { idle, waiting } = this;
    const session =
      idle.pop() ??
      (await new Promise<PostgresSession>((take) => (carriesOn ? waiting.unshift(take) : waiting.push(take))));
    try {
      if (this.failure) throw this.failure.error;
      return await job(session);
    } catch (error) {
      this.failure ??= { error };
      throw this.failure.error;
    } finally {
      this.add(session);
    }
  }
}
