import type { Table } from '../../../model/schema.js';
import { quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { advanceSequences, type NamedPosition, positionsOf, sequencesOwnedByOthers } from './sequences.js';

/**
 * Moves the sequences that a load must move but another role owns. No rollback moves these back, so they are moved as
 * late as possible, and a failed load puts them back itself.
 */
export class BorrowedSequences {
  private advanced = false;
  private undoing: string[] = [];

  constructor(
    private readonly session: PostgresSession,
    private readonly tables: readonly Table[],
  ) {}

  /** Moves them past the keys. Only the first call does anything. */
  async advance(): Promise<void> {
    if (this.advanced || this.tables.length === 0) return;
    this.advanced = true;
    const found = await this.session.records<{ name: string; readable: boolean }>(sequencesOwnedByOthers(this.tables));
    if (found.length === 0) return;
    const names = found.filter(({ readable }) => readable).map(({ name }) => name);
    const before = await this.positions(names);
    await this.session.execute(advanceSequences(this.tables));
    const after = await this.positions(names);
    // A sequence that has moved on since may have given a value to someone else, and so stays.
    this.undoing = before.map(
      ({ name, value, called }, at) =>
        `SELECT setval(${quoteText(name)}, ${value}, ${called}) FROM ${name} WHERE last_value = ${after[at].value}`,
    );
  }

  /** Rolls the load back, and returns the sequences to where they stood. */
  async putBack(): Promise<void> {
    if (this.undoing.length > 0) await this.session.execute(['ROLLBACK', ...this.undoing].join('; '));
  }

  private async positions(names: string[]): Promise<NamedPosition[]> {
    return names.length > 0 ? this.session.records<NamedPosition>(positionsOf(names)) : [];
  }
}
