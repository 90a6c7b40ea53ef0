import type { LoadPlan } from '../../model/destination.js';
import { DataError } from '../../model/errors.js';
import type { ApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { textsToRestore } from './ddl.js';
import { folded } from './entries.js';
import { editSchema, replaceText, storedText, type TextSwap } from './schema-edits.js';

/** Takes an application's own checks, generated columns and collations off the tables for the time of a load. */
export class SuspendedParts {
  private readonly swaps: TextSwap[] = [];

  constructor(
    private readonly session: SqliteSession,
    private readonly plan: LoadPlan,
  ) {}

  /** Takes the parts off the tables that stay. One whose keys rest on such a part is left to refuse its rows. */
  async suspend(parts: Map<string, ApplicationParts>): Promise<void> {
    const { session } = this;
    const swaps = this.plan.reuse.flatMap(({ name }): TextSwap[] => {
      const own = parts.get(folded(name));
      if (!own || own.plain === own.whole || own.lost.length > 0) return [];
      return [{ name, plain: own.plain, whole: own.whole }];
    });
    await editSchema(
      session,
      swaps.map(({ name, plain, whole }) => replaceText(name, whole, plain)),
    );
    this.swaps.push(...swaps);
  }

  /** Notes the new tables, which were made without their parts, so that `restore` gives them those too. */
  noteCreated(): void {
    for (const swap of textsToRestore(this.plan.create)) {
      this.swaps.push({ ...swap, plain: storedText(this.session, swap.name) ?? swap.plain });
    }
  }

  async restore(): Promise<void> {
    for (const { name, plain } of this.swaps) {
      const text = storedText(this.session, name);
      if (text === undefined || text === plain) continue;
      throw new DataError(
        `${name} uses functions or collations that only its application has, so the config's SQL cannot alter it. ` +
          'Alter it from the application, after the load.',
      );
    }
    await editSchema(
      this.session,
      this.swaps.map(({ name, plain, whole }) => replaceText(name, plain, whole)),
    );
  }
}
