import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';

/** Opens a SQLite database, and loads the driver on first use. */
export function openSqlite(path: string | Buffer, options?: Sqlite.Options): Sqlite.Database {
  const Database: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
  // The driver reads this once, as its addon loads, and only then takes `file:` URIs.
  const before = process.env.SQLITE_USE_URI;
  process.env.SQLITE_USE_URI = '1';
  try {
    return new Database(path, options);
  } finally {
    if (before === undefined) delete process.env.SQLITE_USE_URI;
    else process.env.SQLITE_USE_URI = before;
  }
}
