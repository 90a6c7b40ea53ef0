import type { DirectCopy, SourceFile, ValueChanges } from '../../model/extraction.js';
import type { Value } from '../../model/values.js';
import { fieldName } from '../sql/builder.js';
import type { SqliteSession } from './connect.js';

const SCHEMA = '_subset_source';
const CHANGE = '_subset_change';

/** Lets a destination read a SQLite source by itself, so that only the values that change pass through JavaScript. */
export class AttachedSource {
  private usable?: boolean;

  constructor(private readonly session: SqliteSession) {}

  /** Makes the offer to copy one table's rows. `insert` is an INSERT statement up to its rows. */
  directCopy(insert: string): DirectCopy {
    return async (file, select, changes) => {
      this.usable ??= await this.attach(file);
      if (!this.usable) return undefined;
      const rows = changes ? this.changed(select(SCHEMA), changes) : select(SCHEMA);
      // After a refused row the statement is undone, and the ordinary way can name that row.
      return this.session.executeLarge(`${insert} ${rows}`).catch((error: unknown) => {
        if (!this.session.database.inTransaction) throw error;
        return undefined;
      });
    };
  }

  /** Returns a query for the same rows that calls each change as a function of SQL. */
  private changed(select: string, changes: ValueChanges): string {
    const fields = changes.map((change, at) => {
      if (!change) return fieldName(at);
      this.session.database.function(`${CHANGE}_${at}`, { directOnly: true }, (value: Value) => {
        // The driver may have put this character in place of damaged bytes, which only the ordinary way reads exactly.
        if (typeof value === 'string' && value.includes('\ufffd')) throw new Error('The text may be damaged');
        return change(value);
      });
      return `${CHANGE}_${at}(${fieldName(at)})`;
    });
    return `SELECT ${fields.join(', ')} FROM (${select})`;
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
