import type { DirectCopy, SourceFile } from '../../model/extraction.js';
import type { SqliteSession } from './connect.js';

const SCHEMA = '_subset_source';

/** Lets a destination read a SQLite source by itself, so that no value passes through JavaScript. */
export class AttachedSource {
  private usable?: boolean;

  constructor(private readonly session: SqliteSession) {}

  /** Makes the offer to copy one table's rows. `insert` is an INSERT statement up to its rows. */
  directCopy(insert: string): DirectCopy {
    return async (file, select) => {
      this.usable ??= await this.attach(file);
      if (!this.usable) return undefined;
      // After a refused row the statement is undone, and the ordinary way can name that row.
      return this.session.executeLarge(`${insert} ${select(SCHEMA)}`).catch((error: unknown) => {
        if (!this.session.database.inTransaction) throw error;
        return undefined;
      });
    };
  }

  /** Attaching fails where the encodings differ, or where another user of the driver loaded it first, without URIs. */
  private async attach({ readOnlyUri, isUnchanged }: SourceFile): Promise<boolean> {
    const { database } = this.session;
    try {
      database.prepare(`ATTACH ? AS ${SCHEMA}`).run(readOnlyUri);
      // This read starts a snapshot, which is the walk's own only if nothing was committed in between.
      database.prepare(`SELECT count(*) FROM ${SCHEMA}.sqlite_master`).get();
      database.pragma(`${SCHEMA}.cache_size = -4000`);
      return isUnchanged();
    } catch {
      return false;
    }
  }
}
