import type { Table } from '../../../model/schema.js';
import type { PostgresSession } from '../session.js';

/** A connection holds the locks for about this many tables' indexes. */
const MOST_TABLES = 100;

/**
 * Planning a query locks every index of its table until the transaction ends, which for thousands of tables is more
 * than a server has room for. Going back to a savepoint frees those locks, and keeps the snapshot and the tables' own.
 */
export class IndexLocks {
  private readonly tables = new Set<Table>();
  private hasSavepoint = false;

  constructor(private readonly session: PostgresSession) {}

  /** Call this before a query on the table, while no setting is changed for another. */
  async makeRoomFor(table: Table): Promise<void> {
    if (this.tables.add(table).size <= MOST_TABLES) return;
    this.tables.clear();
    await this.session.execute(this.hasSavepoint ? 'ROLLBACK TO reading' : 'SAVEPOINT reading');
    this.hasSavepoint = true;
  }
}
