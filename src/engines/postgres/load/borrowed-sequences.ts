import { codeOf } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { missingRightsError } from '../host/missing-rights-error.js';
import { quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import {
  advanceSequences,
  type BorrowedSequence,
  type NamedPosition,
  positionsOf,
  sequencesOwnedByOthers,
  tryForbiddenSequences,
} from './sequences.js';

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
    const found = await this.session.records<BorrowedSequence>(sequencesOwnedByOthers(this.tables));
    if (found.length === 0) return;
    await this.checkRights(found);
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

  /** A refusal must come before the first sequence is moved, as it would leave that one moved. */
  private async checkRights(sequences: BorrowedSequence[]): Promise<void> {
    const grants = sequences.flatMap(({ grant }) => grant ?? []);
    if (grants.length === 0) return;
    try {
      await this.session.execute(tryForbiddenSequences(this.tables));
    } catch (error) {
      throw codeOf(error) === '42501' ? missingRightsError(grants) : error;
    }
  }

  private async positions(names: string[]): Promise<NamedPosition[]> {
    return names.length > 0 ? this.session.records<NamedPosition>(positionsOf(names)) : [];
  }
}
