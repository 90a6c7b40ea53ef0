import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { messageOf } from '../../../model/errors.js';
import { ConnectionLost } from '../../sql/session.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/** Returns the default collation of the source database, or undefined if the plan is a portable schema. */
export function sourceCollation({ source, definitions }: CreatePlan): string | undefined {
  return definitions.some(({ flavour }) => flavour !== undefined) ? source?.defaults?.collation : undefined;
}

/**
 * The parameters and variables of routines and triggers take on the collation that their database has when they are
 * made.
 */
export function dependsOnCollation({ kind }: DdlStatement): boolean {
  return /^(FUNCTION|PROCEDURE|TRIGGER|PACKAGE)/.test(kind);
}

/** Sets the default that later tables and routines take on. It runs after the swap, so a failure is only a warning. */
export async function setDatabaseCollation(
  session: MysqlSession,
  database: string,
  collation: string,
): Promise<boolean> {
  try {
    await session.execute(`ALTER DATABASE ${quote(database)} COLLATE ${quoteText(collation)}`);
    return true;
  } catch (error) {
    if (error instanceof ConnectionLost) throw error;
    session.context.warn(`The database's default collation could not be set to ${collation}. ${messageOf(error)}`);
    return false;
  }
}
