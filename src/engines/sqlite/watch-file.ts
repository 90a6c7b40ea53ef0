import { pathToFileURL } from 'node:url';
import type Sqlite from 'better-sqlite3';
import type { SourceFile } from '../../model/extraction.js';
import { openSqlite } from '../../spill/sqlite-driver.js';

/** Notes a file's version before its snapshot is taken. A file that cannot be watched counts as changed. */
export function watchFile(path: string): SourceFile & { close(): void } {
  let watcher: Sqlite.Database | undefined;
  const version = (): unknown => {
    try {
      watcher ??= openSqlite(path, { readonly: true, fileMustExist: true, timeout: 0 });
      return watcher.pragma('data_version', { simple: true });
    } catch {
      return undefined;
    }
  };
  const before = version();
  return {
    // A plain ATTACH would be writable.
    readOnlyUri: `${pathToFileURL(path).href}?mode=ro`,
    isUnchanged: () => before !== undefined && version() === before,
    close() {
      watcher?.close();
    },
  };
}
