import { keepRunLock } from '../load/run-lock.js';
import type { PostgresSession } from '../session.js';
import { type Job, Workers } from './workers.js';

const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';
/** A crash may lose staged work, as the run fails then anyway. The load's last commit writes all of it to disk. */
const BEGIN_UNSYNCED = `${BEGIN}; SET LOCAL synchronous_commit = off`;
/** This is the same as COMMIT. That word is kept for the one statement that makes a load visible. */
const END = 'END';

/** Opens a further connection, in a transaction that has the load's settings. */
export type OpenHelper = (signal: AbortSignal) => Promise<PostgresSession>;

/**
 * These connections work on the stage. At first that is the load's own, within the load's one transaction. After
 * `startCommitting`, each job is a transaction that frees its locks when it ends, and jobs run side by side.
 */
export class StageConnections {
  commits = false;
  private readonly workers = new Workers();
  private readonly helpers: Promise<PostgresSession | undefined>[] = [];
  private readonly closing = new AbortController();

  constructor(private readonly main: PostgresSession) {
    this.workers.add(main);
  }

  get size(): number {
    return 1 + this.helpers.length;
  }

  /** Lets the run's lock and settings outlive the transaction. The connection must not go through a pooler. */
  async startCommitting(): Promise<void> {
    await keepRunLock(this.main);
    await this.main.keepSettings();
    await this.checkpoint();
    this.commits = true;
  }

  /** Starts a transaction on the load's own connection. */
  async begin(): Promise<void> {
    await this.main.execute(BEGIN);
  }

  /** Commits what the load's own connection has done, and starts its next transaction. */
  async checkpoint(): Promise<void> {
    await this.main.execute(`SET LOCAL synchronous_commit = off; ${END}; ${BEGIN}`);
  }

  /** Ends the transaction of the load's own connection, so that it can take jobs, and opens so many more. */
  async startJobs(helpers: number, open: OpenHelper): Promise<void> {
    if (!this.commits) return;
    await this.main.execute(`SET LOCAL synchronous_commit = off; ${END}`);
    while (this.helpers.length < helpers) this.helpers.push(this.addHelper(open));
  }

  submit<T>(keys: string[], job: Job<T>): Promise<T> {
    if (!this.commits) return this.workers.submit(keys, job);
    return this.workers.submit(keys, async (session) => {
      await session.execute(BEGIN_UNSYNCED);
      const result = await job(session);
      await session.execute(END);
      return result;
    });
  }

  finish(): Promise<void> {
    return this.workers.finish();
  }

  /** Waits for all jobs, and leaves the load's own connection in the transaction that is to make the swap. */
  async endJobs(): Promise<void> {
    await this.finish();
    if (this.commits) await this.begin();
    await this.close();
  }

  /** Closes the further connections. */
  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.helpers.splice(0).map(async (helper) => (await helper)?.close()));
  }

  /** A server that has no connection to spare only makes the load slower. */
  private async addHelper(open: OpenHelper): Promise<PostgresSession | undefined> {
    let helper: PostgresSession | undefined;
    try {
      helper = await open(this.closing.signal);
      await helper.keepSettings();
      await helper.execute(END);
      helper.written = this.main.written;
      helper.workNames = this.main.workNames;
      this.workers.add(helper);
    } catch {
      await helper?.close();
    }
    return helper;
  }
}
