import { SubsetError } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { missingGrants } from '../native/missing-grants.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/** MariaDB lists a table's triggers to anyone who may write it. MySQL hides them, and gives no other sign of them. */
async function warnOfHiddenTriggers(session: MysqlSession, database: string): Promise<void> {
  if (session.mariadb || !(await missingGrants(session, database)).triggers) return;
  session.context.warn(
    "Any triggers of the destination's tables are hidden from its user, and may change the copied rows. " +
      `GRANT TRIGGER ON ${quote(database)}.* lets the run look for them, and --allow-triggers accepts them.`,
  );
}

/** Stops a load whose rows would fire triggers of the destination. `--allow-triggers` skips this check. */
export async function refuseTriggers(session: MysqlSession, database: string, tables: Table[]): Promise<void> {
  const names = tables.map(({ name }) => quoteText(name)).join(', ');
  const triggers = await session.query(
    `SELECT trigger_name FROM information_schema.triggers
     WHERE event_object_schema = ${quoteText(database)} AND event_object_table IN (${names})`,
  );
  if (triggers.length === 0) return warnOfHiddenTriggers(session, database);
  throw new SubsetError(
    `Triggers would fire on the copied rows, and MySQL cannot hold them off safely: ${triggers.flat().join(', ')}. ` +
      'Run with --allow-triggers to let them, or replace the destination.',
  );
}
