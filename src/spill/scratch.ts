import type Sqlite from 'better-sqlite3';
import { openSqlite } from './sqlite-driver.js';

const DEFAULT_BUDGET_MB = 40;

/** A Spillable holds memory and can move it to disk. */
export interface Spillable {
  readonly bytes: number;
  spill(): void;
}

/** This is one run's working space: a memory budget (SUBSET_KEY_MEMORY_MB), and a temporary SQLite file for the rest. */
export class Scratch {
  private database?: Sqlite.Database;
  private tables = 0;
  private used = 0;
  private readonly holders = new Set<Spillable>();

  constructor(private readonly budget = (Number(process.env.SUBSET_KEY_MEMORY_MB) || DEFAULT_BUDGET_MB) * 2 ** 20) {}

  /** Notes that a holder has grown. Past the budget, the largest holders go to disk. */
  charge(holder: Spillable, bytes: number): void {
    this.holders.add(holder);
    this.used += bytes;
    while (this.used > this.budget && this.holders.size > 0) {
      const largest = [...this.holders].reduce((a, b) => (b.bytes > a.bytes ? b : a));
      this.release(largest);
      largest.spill();
    }
  }

  release(holder: Spillable): void {
    if (this.holders.delete(holder)) this.used -= holder.bytes;
  }

  /** @internal This is left out of the published types, whose users lack those of better-sqlite3. */
  createTable(columns: string, options = ''): { database: Sqlite.Database; name: string } {
    if (!this.database) {
      // SQLite unlinks a nameless file as soon as it makes it, so not even a killed run leaves keys behind.
      this.database = openSqlite('');
      this.database.exec('PRAGMA page_size = 16384; PRAGMA cache_size = -16000; PRAGMA threads = 1; BEGIN');
    }
    const name = `scratch${this.tables++}`;
    this.database.exec(`CREATE TABLE ${name} (${columns}) ${options}`);
    return { database: this.database, name };
  }

  close(): void {
    this.database?.close();
  }
}
