import type { Context } from '../model/context.js';
import type { Destination, Load, OnDuplicate } from '../model/destination.js';
import { codeOf, DatabaseError, DataError, messageOf } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { LoadSettings } from '../model/job.js';
import { describeLink, type Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { Arrangement } from './plan-load.js';
import { userStatements } from './user-sql.js';

/** Writes one table, and gives the number of rows that it must then hold. */
async function writeTable(
  load: Load,
  data: TableData,
  mayHoldRows: boolean,
  onDuplicate: OnDuplicate,
): Promise<number> {
  const before = mayHoldRows ? await load.countRows(data.table) : 0;
  if (before > 0) {
    const added = await load.merge(data, onDuplicate).catch((error: unknown) => {
      if (error instanceof DatabaseError) error.message = `Merging into ${data.table.id} failed. ${error.message}`;
      throw error;
    });
    return before + added;
  }
  let sent = 0;
  await load.write({
    ...data,
    async *batches(directCopy) {
      for await (const batch of data.batches(directCopy)) {
        sent += batch.length;
        yield batch;
      }
    },
  });
  return sent;
}

async function runUserSql(load: Load, statements: ReturnType<typeof userStatements>): Promise<void> {
  for (const { setting, sql } of statements) {
    try {
      await load.runUserSql(sql);
    } catch (error) {
      throw new DatabaseError(`${setting} failed. ${messageOf(error)}`, codeOf(error));
    }
  }
}

/** `before` has what each link broke already. The user's SQL may have dropped a link's table or column. */
async function checkLinks(load: Load, before: Map<Link, number>, afterUserSql: boolean): Promise<void> {
  for (const [link, allowed] of before) {
    const found = await load.countDangling(link).catch((error: unknown) => {
      if (afterUserSql && error instanceof DatabaseError && error.badSql) return 0;
      throw error;
    });
    if (found <= allowed) continue;
    throw new DataError(
      `${describeLink(link)} would be broken in the destination: ${found - allowed} of its values would have no parent. ` +
        'Bring those parents (fk_augmentation, passthrough_tables), or mend the rows in pre_constraint_sql.',
    );
  }
}

/** Writes the tables, checks what arrived, and makes it visible all at once. */
export async function loadTables(
  destination: Destination,
  { plan, links }: Pick<Arrangement, 'plan' | 'links'>,
  tables: TableData[],
  settings: LoadSettings,
  context: Context,
): Promise<void> {
  const written = tables.filter((data) => data.expectedRows !== 0);
  const load = await destination.begin(plan, written);
  const kept = new Set<Table>(plan.reuse.filter((table) => !plan.empty.includes(table)));
  const broken = new Map<Link, number>();
  for (const link of load.checksLinks ? [] : links) {
    broken.set(link, kept.has(link.child) ? await load.countDangling(link) : 0);
  }

  context.emit({ type: 'phase', phase: 'copy' });
  const expected = new Map<Table, number>();
  for (const data of written) {
    expected.set(data.table, await writeTable(load, data, kept.has(data.table), settings.onDuplicate ?? 'error'));
  }
  for (const [table, count] of expected) {
    const found = await load.countRows(table);
    // Triggers that were let fire may add rows of their own.
    if (found === count || (found > count && settings.allowTriggers)) continue;
    throw new DataError(`${table.id}: should hold ${count} rows in the destination, but holds ${found}.`);
  }

  context.emit({ type: 'phase', phase: 'constraints' });
  const [pre, post] = [userStatements(settings, 'pre'), userStatements(settings, 'post')];
  await runUserSql(load, pre);
  await load.addConstraints();
  await checkLinks(load, broken, pre.length > 0);
  await load.finishSchema();
  await runUserSql(load, post);
  if (post.length > 0) await checkLinks(load, broken, true);
  context.emit({ type: 'phase', phase: 'commit' });
  context.signal.throwIfAborted();
  await load.commit();
}
