import type { Context } from '../model/context.js';
import type { Destination, Load, LoadPlan } from '../model/destination.js';
import { codeOf, DatabaseError, DataError, messageOf } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { LoadSettings } from '../model/job.js';
import { describeLink, type Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import { type UserStatement, userStatements } from './user-sql.js';

/** A merge goes through a table of such a name, which would mean nothing to the user. */
const STAGING_TABLE = /\b_subset_stage_\d+/g;

export interface LoadTask {
  plan: LoadPlan;
  /** These constraints have to hold when the load ends. */
  links: Link[];
  tables: TableData[];
  settings: LoadSettings;
  /** This is called once the last row has been read. */
  onRead?(): Promise<void>;
}

/**
 * Puts first what need not be read, so that the destination has work while the source is read. Among those the largest
 * start first, as they end last.
 */
function inMemoryFirst(tables: TableData[]): TableData[] {
  return tables.toSorted((a, b) => (b.bytesInMemory ?? 0) - (a.bytesInMemory ?? 0));
}

/** Writes into a table that has no rows, and returns the number of rows sent. */
async function writeTable(load: Load, data: TableData): Promise<number> {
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

/** Merges into a table that has rows, as `on_duplicate` says, and returns the number of rows added. */
async function mergeTable(load: Load, data: TableData, settings: LoadSettings): Promise<number> {
  try {
    return await load.merge(data, settings.onDuplicate ?? 'error');
  } catch (error) {
    if (error instanceof DatabaseError) {
      const { id, name } = data.table;
      error.message = `Merging into ${id} failed. ${error.message.replace(STAGING_TABLE, () => name)}`;
    }
    throw error;
  }
}

async function checkRowCounts(load: Load, expected: Map<Table, number>, settings: LoadSettings): Promise<void> {
  for (const [table, count] of expected) {
    const found = await load.countRows(table);
    // Under --allow-triggers, a trigger may add rows of its own.
    if (found === count || (found > count && settings.allowTriggers)) continue;
    throw new DataError(`${table.id}: should hold ${count} rows in the destination, but holds ${found}.`);
  }
}

async function runUserSql(load: Load, statements: UserStatement[]): Promise<void> {
  for (const { setting, sql } of statements) {
    try {
      await load.runUserSql(sql);
    } catch (error) {
      throw new DatabaseError(`${setting} failed. ${messageOf(error)}`, codeOf(error));
    }
  }
}

/** Counts the values of each link that had no parent before the load, for which the load is not to blame. */
async function countDanglingBefore(load: Load, links: Link[], keepsRows: Set<Table>): Promise<Map<Link, number>> {
  const counts = new Map<Link, number>();
  if (load.checksLinks) return counts;
  for (const link of links) counts.set(link, keepsRows.has(link.child) ? await load.countDangling(link) : 0);
  return counts;
}

/** Throws if a link has more values without a parent than it had before the load. */
async function checkLinks(load: Load, before: Map<Link, number>, afterUserSql: boolean): Promise<void> {
  for (const [link, allowed] of before) {
    const found = await load.countDangling(link).catch((error: unknown) => {
      // The user's SQL may have dropped the link's table or column.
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
export async function loadTables(destination: Destination, task: LoadTask, context: Context): Promise<void> {
  const { plan, settings } = task;
  const written = task.tables.filter((data) => data.expectedRows !== 0);
  const load = await destination.begin(plan, written);
  const keepsRows = new Set(plan.reuse.filter((table) => !plan.empty.includes(table)));
  const danglingBefore = await countDanglingBefore(load, task.links, keepsRows);

  context.emit({ type: 'phase', phase: 'copy' });
  const expected = new Map<Table, number>();
  for (const data of load.takesAnyOrder ? inMemoryFirst(written) : written) {
    const before = keepsRows.has(data.table) ? await load.countRows(data.table) : 0;
    const added = before > 0 ? await mergeTable(load, data, settings) : await writeTable(load, data);
    expected.set(data.table, before + added);
  }
  await task.onRead?.();
  await checkRowCounts(load, expected, settings);

  context.emit({ type: 'phase', phase: 'constraints' });
  const preConstraint = userStatements('pre_constraint_sql', settings.preConstraintSql);
  await runUserSql(load, preConstraint);
  await load.addConstraints();
  await checkLinks(load, danglingBefore, preConstraint.length > 0);
  await load.finishSchema();
  const postSubset = userStatements('post_subset_sql', settings.postSubsetSql);
  await runUserSql(load, postSubset);
  if (postSubset.length > 0) await checkLinks(load, danglingBefore, true);

  context.emit({ type: 'phase', phase: 'commit' });
  context.signal.throwIfAborted();
  await load.commit();
}
