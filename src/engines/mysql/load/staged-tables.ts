import type { LoadPlan, Written } from '../../../model/destination.js';
import { chunked } from '../../../util/chunked.js';
import { unlessRefused } from '../connection/unless-refused.js';
import { quote } from '../quoter.js';
import type { MysqlSession } from '../session.js';

const TABLES_PER_STATEMENT = 200;

/** Returns the tables whose new rows meet old ones, and so go through a work table, which takes further rights. */
export async function stagedTables(session: MysqlSession, plan: LoadPlan, written: Written[]): Promise<Written[]> {
  const kept = written.filter(({ table }) => plan.reuse.includes(table) && !plan.empty.includes(table));
  // A trigger may fill a table during the load, when MySQL can no longer make a work table.
  if (plan.allowTriggers && !session.mariadb) return kept;
  const staged: Written[] = [];
  for (const some of chunked(kept, TABLES_PER_STATEMENT)) {
    const questions = some.map(({ table }) => `EXISTS (SELECT 1 FROM ${quote(table.name)})`);
    const answers = await unlessRefused(session.query(`SELECT ${questions.join(', ')}`));
    // Tables that may not be read count as filled, so that one message can list all that they may need.
    staged.push(...some.filter((_, at) => answers?.[0][at] !== '0'));
  }
  return staged;
}
